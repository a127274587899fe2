"""The default detector of heat."""
