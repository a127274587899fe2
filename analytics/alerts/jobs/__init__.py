"""The jobs of alerts: they read and write the workspace."""
