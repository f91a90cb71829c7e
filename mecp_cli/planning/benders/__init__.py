"""The default method. `loop.py` is its main loop."""
