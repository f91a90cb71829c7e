"""Benders decomposition on arrays: a master problem, its cuts, and a loop with a trust region."""
