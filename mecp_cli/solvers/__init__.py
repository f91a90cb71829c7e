"""Programs as arrays, and the doors to the solvers. Only this package imports ortools and highspy."""
