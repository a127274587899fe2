"""The jobs of importing: they read and write the workspace."""
