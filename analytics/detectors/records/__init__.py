"""What the detectors keep in the workspace."""
