"""Fitting models, previewing what they do to the inbox, putting them in force, and going back."""
