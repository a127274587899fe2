"""Users' files, read into the words of `analytics.farm`."""
