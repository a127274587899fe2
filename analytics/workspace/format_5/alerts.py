"""Format 5: alerts."""

STEPS = """
    ALTER TABLE events ADD COLUMN problem TEXT NOT NULL DEFAULT '';  -- whose new level is accepted
    -- Every imported entry without a kind was taken for a failure.
    UPDATE events SET kind = routine_kind_in(remarks)
        WHERE kind = 'failure' AND origin IS NOT NULL AND id NOT IN (SELECT event FROM studies);
    -- A level that somebody accepted after a repair stays normal.
    INSERT INTO events (farm, turbine, component, kind, start, remarks, problem)
        SELECT farm, turbine, component, 'new_level', closed || 'T00:00:00+00:00',
            'Alert ' || id || ', new level accepted.', problem
        FROM alerts WHERE closed IS NOT NULL
            AND id IN (SELECT alert FROM alert_history WHERE action = 'accepted');
    UPDATE alerts SET aftermath = json_remove(aftermath, '$.settled') WHERE aftermath != 'null';
    UPDATE alert_syncs SET key = '';
"""
