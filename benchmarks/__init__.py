"""Measures mecp against the method of the paper, its formulation as printed, and PyPSA."""
