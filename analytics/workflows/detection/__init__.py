"""Fitting detectors, scoring days, and tuning thresholds."""
