"""The jobs of remaining life: they read and write the workspace."""
