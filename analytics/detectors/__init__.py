"""The detectors, behind one contract, and their fitted models."""
