"""The jobs of fitting: they read and write the workspace."""
