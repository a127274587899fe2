"""The words of signal names, in several languages."""
