"""What remaining life keeps in the workspace."""
