"""The jobs of alarms: they read and write the workspace."""
