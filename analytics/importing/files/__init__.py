"""From bytes to tables, whatever the format."""
