"""MicroPython runs this file at every start."""

import gc

# Without frequent collections, compiling would leave the heap in crumbs too small for TLS.
gc.threshold(8000)
from firmware.board import run  # noqa: E402

gc.threshold(-1)
run("board.json")
