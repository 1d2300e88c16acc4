"""A test that is under way: where it stands, what it has shown, and how it may be revised.

`progress.progress_of` corrects the plan by the results so far. `tracked.assess_progress` compares
those with the planning values, fits them, and ranks the revisions of the plan by simulating them.
"""
