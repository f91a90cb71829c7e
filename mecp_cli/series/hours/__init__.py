"""Last stage: readings as the 8,760 hours of one year."""
