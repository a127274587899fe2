"""What people enter, in the databases."""
