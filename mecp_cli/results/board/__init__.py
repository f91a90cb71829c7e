"""What a client is told and shown of a plan: its steps, its first year, its flows, and what is easily misread."""
