"""Format 5: models."""

STEPS = """
    ALTER TABLE thresholds ADD COLUMN parts TEXT;  -- that the line sets; NULL: it was not recorded
    ALTER TABLE fits ADD COLUMN proposed INTEGER NOT NULL DEFAULT 0;  -- it waits for a decision
    CREATE TABLE model_changes (  -- refits and choices of model, with the way back
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        words TEXT NOT NULL,
        versions TEXT NOT NULL,  -- JSON: by model, its version before
        active TEXT NOT NULL,  -- JSON: by family, its model before; empty if it had none
        actor TEXT NOT NULL,
        time TEXT NOT NULL,
        undone_by TEXT NOT NULL DEFAULT ''
    );
    CREATE TABLE changed_alerts (  -- what a change of model did to each alert
        change INTEGER NOT NULL REFERENCES model_changes ON DELETE CASCADE,
        alert INTEGER NOT NULL REFERENCES alerts ON DELETE CASCADE,
        was TEXT NOT NULL,  -- JSON: the fields that changed; null for an alert that it opened
        became TEXT NOT NULL,
        PRIMARY KEY (change, alert)
    );
"""
