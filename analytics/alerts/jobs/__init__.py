"""Keeping the stored alerts up to date, reading them for a day, and what people do with them."""
