"""A test that is under way: whether it is on track, what it has shown, and what to do now."""
