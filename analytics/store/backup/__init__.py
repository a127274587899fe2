"""Checking a workspace, backing it up, and getting back what was damaged or lost."""
