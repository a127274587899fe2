"""Faults that make no heat: what changed, what to check, and how to inject one."""
