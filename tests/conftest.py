"""Tests read and write many workbooks, so they collect garbage as seldom as the command does."""

import gc
import os

gc.set_threshold(20_000)
# Test workers write to the null device, which Windows calls a terminal.
os.environ["TERM"] = "dumb"
