"""The default method: Benders decomposition on every hour of every year. `method.py` has its steps in order."""
