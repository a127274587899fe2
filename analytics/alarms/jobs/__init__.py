"""Loading a model's results, and looking into them: temperatures, limits, trips, data quality."""
