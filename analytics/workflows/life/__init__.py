"""Forecasting remaining life: by trend, and by networks trained on the log."""
