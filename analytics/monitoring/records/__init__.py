"""What monitoring keeps in the workspace."""
