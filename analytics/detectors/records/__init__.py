"""What the detectors keeps in the workspace."""
