"""Format 5: storage."""

STEPS = """
    ALTER TABLE jobs ADD COLUMN farm_id TEXT;  -- which farm had `farm_name` at the job's start
    -- A message tells the lines of alert_history after one id, up to another. NULL: it tells none.
    ALTER TABLE messages ADD COLUMN news_after INTEGER;
    ALTER TABLE messages ADD COLUMN news_until INTEGER;
    ALTER TABLE messages ADD COLUMN wording TEXT;  -- names the whole text, even in a part
    UPDATE messages SET news_until = (
        SELECT coalesce(max(id), 0) FROM alert_history WHERE time <= messages.written
    ) WHERE written IN (SELECT written FROM messages WHERE state != 'sent');
    UPDATE messages SET news_after = coalesce((
        SELECT max(id) - 1 FROM alert_history WHERE news AND id <= messages.news_until
        AND instr(messages.body, 'severity (alert ' || alert || ')')
        GROUP BY alert ORDER BY 1 LIMIT 1
    ), news_until) WHERE news_until IS NOT NULL;
"""
