"""Whether a plan is worth running, its odds in a test of its real size, and what would help."""
