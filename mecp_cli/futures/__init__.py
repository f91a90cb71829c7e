"""One first step for several futures. `search.py` has the steps in order."""
