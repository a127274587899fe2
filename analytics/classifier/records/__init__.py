"""What the classifier keeps in the workspace."""
