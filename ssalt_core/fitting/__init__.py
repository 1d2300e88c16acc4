"""The analysis of test results: estimates, confidence bounds and checks of the model."""
