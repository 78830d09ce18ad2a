"""MicroPython runs this file at every start."""

from firmware.board import run

run("board.json")
