"""Running farms day by day: new files, alerts, notifications and reports."""
