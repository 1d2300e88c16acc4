"""From data to estimates: the likelihood, fits, intervals and simulated tests."""
