"""The jobs of the classifier: they read and write the workspace."""
