"""Format 5: models."""

STEPS = """
    ALTER TABLE thresholds ADD COLUMN parts TEXT;  -- that the line sets; NULL: it was not recorded
"""
