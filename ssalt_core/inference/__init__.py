"""From data to estimates and intervals, and from a plan to simulated tests, for any response.

Nothing here knows what was observed on a unit: it works through `model.response.ResponseModel`.
Arrays of parameters are (test, parameter), so one real test and thousands of simulated ones go
through the same code. What is particular to life data is in `fitting/`.
"""
