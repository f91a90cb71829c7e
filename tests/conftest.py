"""Tests read and write many workbooks, so they collect garbage as seldom as the command does."""

import gc

gc.set_threshold(20_000)
