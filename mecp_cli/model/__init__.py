"""A year's operation, stated once: one file for each component, in the terms of `statement.py`."""
