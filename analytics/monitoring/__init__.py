"""Running farms from day to day: new files, scores, alerts and notifications."""
