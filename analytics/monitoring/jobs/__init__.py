"""The jobs of monitoring: they read and write the workspace."""
