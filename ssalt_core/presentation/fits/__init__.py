"""A fit, its checks and the test to follow it, in words."""
