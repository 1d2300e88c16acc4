"""Words, a chart and a run sheet for a test that is under way."""
