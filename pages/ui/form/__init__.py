"""The inputs of a design page, in the order an engineer thinks of them."""
