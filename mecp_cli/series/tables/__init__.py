"""Second stage: the table in a grid, its columns, and the readings in them."""
