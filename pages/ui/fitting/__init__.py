"""The parts of the fit page."""
