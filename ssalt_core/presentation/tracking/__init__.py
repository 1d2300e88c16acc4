"""The answer, the chart and the revised run sheet of a test that is under way."""
