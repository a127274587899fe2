"""Parts that are too hot or that trip, whatever a normal behaviour model says."""
