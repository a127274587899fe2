"""What alarms keeps in the workspace."""
