"""Unit commitment: from a year's relaxation to decisions that whole units can follow."""
