"""The report of `mecp sweep`."""
