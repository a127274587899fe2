"""The steps of the migration to format 5, by topic."""
