"""Users' files, read into the classes of `analytics.farm`."""
