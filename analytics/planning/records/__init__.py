"""What planning keeps in the workspace."""
