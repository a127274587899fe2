"""Format 5: storage."""

STEPS = """
    ALTER TABLE jobs ADD COLUMN farm_id TEXT;  -- which farm had `farm_name` at the job's start
"""
