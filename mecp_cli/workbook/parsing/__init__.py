"""Cells to records: opening the file, finding its tables, and reading each value with its unit."""
