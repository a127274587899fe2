"""Format 5: cases."""

STEPS = """
"""
