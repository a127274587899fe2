"""What each problem means: one `ProblemType` for each, listed in `registry`."""
