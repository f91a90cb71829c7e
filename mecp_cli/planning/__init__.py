"""The two planning methods, their years and their workers."""
