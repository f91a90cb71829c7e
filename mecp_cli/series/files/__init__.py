"""First stage: files as grids of cells."""
