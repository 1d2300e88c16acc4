"""From a Study to a Plan: information, criteria and the search for the best design."""
