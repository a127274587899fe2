"""Daily operation: new files, alerts and notifications."""
