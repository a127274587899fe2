"""The jobs of the detectors: they read and write the workspace."""
