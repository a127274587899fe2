"""Fitting models, and putting them in force with a way back."""
