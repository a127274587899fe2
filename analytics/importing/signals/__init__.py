"""What each column measures, and in which unit."""
