"""Optimisers that solve a whole batch of problems at once. They know nothing of life tests.

SciPy's optimisers take one problem at a time, and a sensitivity grid has thousands. line.py
searches one dimension, box.py several (by sqp.py or cma_es.py), and integers.py for a least whole
number. search_space.py has what they share.
"""
