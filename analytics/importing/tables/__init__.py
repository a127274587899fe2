"""What a table holds: its layout, turbines and measurements."""
