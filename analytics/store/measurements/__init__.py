"""Measurements, and the imports that bring them."""
