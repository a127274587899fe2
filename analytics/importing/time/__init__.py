"""Times in all their spellings, to UTC."""
