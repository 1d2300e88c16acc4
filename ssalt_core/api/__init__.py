"""The public functions, each beside the class of its result."""
