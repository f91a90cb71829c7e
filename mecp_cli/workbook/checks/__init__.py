"""What is refused, and what is legal and probably wrong."""
