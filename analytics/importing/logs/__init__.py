"""Failure logs and status logs."""
