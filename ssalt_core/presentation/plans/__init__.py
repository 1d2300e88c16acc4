"""A plan, its verdict and its analyses, in words."""
