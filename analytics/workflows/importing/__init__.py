"""Importing and maintaining a farm."""
