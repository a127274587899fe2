"""What is worth telling, but opens no alert."""
