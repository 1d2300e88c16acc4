"""Questions about a plan that large-sample theory answers.

How flat is the optimum (objective_curve.py)? What if the planning values are wrong (grid.py,
influence.py, slope_sensitivity.py), or the distribution (other_distributions.py)? What do more
units or more time buy (sample_size.py), and what would another kind of test give (compare.py)?

Every point, cell and rival here is a study, and has the figures that this study has by itself.
"""
