"""Whole jobs, which the command line, the pages and the Python API all call."""
