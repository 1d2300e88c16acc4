"""Whether a plan is worth running, judged by simulated tests of its real size, and what else to do.

assurance.py simulates, and verdict.py judges. sizing.py and best_buy.py find the units and the
length that a target or a budget calls for. alternatives.py ranks the changes that lift a verdict,
which come from redesigns.py, adaptive_designs.py and demonstration_tests.py.
"""
