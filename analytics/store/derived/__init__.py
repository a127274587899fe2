"""Fitted models and their results, as files."""
