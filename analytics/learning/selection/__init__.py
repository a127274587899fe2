"""Which inputs explain a signal."""
