"""Doing the work: running the cells of a study, their cost and their progress."""
