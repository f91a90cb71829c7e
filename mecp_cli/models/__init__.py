"""The optimisation models and the solvers behind them."""
