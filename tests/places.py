"""Where the tests find the example plants and, if it is there, other people's public data."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PLANTS = ROOT / "scenarios" / "examples" / "plants"
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A path under ../shared. The test is skipped where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}")
    return path


def second_opinion(plant_folder, schedule_csv):
    """What the independent checker says of a schedule."""
    command = [sys.executable, "-B", shared("tools/check_schedule.py"), plant_folder, schedule_csv]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
