"""The default detector of sensors that cannot be believed."""
