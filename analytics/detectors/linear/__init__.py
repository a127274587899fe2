"""The two linear detectors of Raymond et al."""
