"""Optimisers that solve a whole batch of problems at once. They know nothing of life tests."""
