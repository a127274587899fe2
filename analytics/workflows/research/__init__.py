"""The classifier and the sampling-rate study."""
