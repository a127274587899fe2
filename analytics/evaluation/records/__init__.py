"""What evaluation keeps in the workspace."""
