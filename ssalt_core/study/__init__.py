"""The study: one planning problem as a user states it, with its checks, its file and its link."""
