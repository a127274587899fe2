"""The watch list: standing differences from the peers, which no training period makes normal."""
