"""The jobs of reports: they read and write the workspace."""
