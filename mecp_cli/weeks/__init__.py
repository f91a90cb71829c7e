"""Representative weeks and their error."""
