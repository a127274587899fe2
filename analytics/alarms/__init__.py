"""From scores to alarms: the rule, weekly rates, thresholds, and what an alarm means."""
