"""The two planning methods, the full-year replay and their workers."""
