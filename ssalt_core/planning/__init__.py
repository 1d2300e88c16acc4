"""From a study to its best test plan, by large-sample theory.

A study becomes a `Problem` (arrays). Its preset turns any design into a `PlanBatch`, the response
model gives that plan's information, and the criterion a loss. optimum.py minimises the loss, and
solver.py puts the `Solution` together.
"""
