"""What fitting keeps in the workspace."""
