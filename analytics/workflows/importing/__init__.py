"""Getting a farm in, and looking after it."""
