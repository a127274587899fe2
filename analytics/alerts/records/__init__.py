"""What alerts keeps in the workspace."""
