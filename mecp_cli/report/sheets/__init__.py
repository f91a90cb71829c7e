"""One writer a sheet. They format the results and calculate nothing."""
