"""The vocabulary of accelerated testing: stress, exposure, test plans, parameters and estimands.

Nothing here knows of study files, searches or fits.
"""
