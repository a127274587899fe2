"""What production keeps in the workspace."""
