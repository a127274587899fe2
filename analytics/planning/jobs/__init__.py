"""The inbox of every farm, and what waiting costs for each of its alerts."""
