"""Plans, their advice, grids and simulations, each as an `Answer`."""
