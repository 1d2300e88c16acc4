"""Lifetimes as the response: each unit fails once, or is suspended. life_model.py is the way in."""
