"""Commands, progress and exit status."""
