"""Hourly series computed from a weather file."""
