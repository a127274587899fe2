"""The condition classifier."""
