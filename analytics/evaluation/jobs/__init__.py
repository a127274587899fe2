"""The jobs of evaluation: they read and write the workspace."""
