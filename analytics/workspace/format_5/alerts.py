"""Format 5: alerts."""

STEPS = """
"""
