"""The life cycle of an alert: evidence, severity and tracking."""
