"""Format 5: models."""

STEPS = """
"""
