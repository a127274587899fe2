"""The jobs of planning: they read and write the workspace."""
