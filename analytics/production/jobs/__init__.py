"""The jobs of production: they read and write the workspace."""
