"""Format 5: storage."""

STEPS = """
"""
