"""The analysis of life data: the fit, its checks, failure modes, and the next test.

inference/ does the estimation. This package adds what is particular to lives, and to one real test.
"""
