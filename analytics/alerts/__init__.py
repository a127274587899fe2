"""Alerts: their problems, evidence, severity and life cycle, the watch list, and notices."""
