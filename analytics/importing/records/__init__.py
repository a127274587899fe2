"""What importing keeps in the workspace."""
