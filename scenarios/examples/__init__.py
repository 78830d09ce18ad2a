"""Invented plants, and scenarios for one of them."""

from pathlib import Path

PLANTS = Path(__file__).parent / "plants"
TOOLWORKS = PLANTS / "toolworks"
