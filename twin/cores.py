"""How many cores this process may really use."""

import math
import os
from contextlib import suppress
from pathlib import Path

_QUOTA = Path("/sys/fs/cgroup/cpu.max")  # "150000 100000" for a core and a half, or "max 100000"


def usable_cores(quota: Path = _QUOTA) -> int:
    """In a container, or pinned to some cores, that is fewer than the computer has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        allowed, period = map(int, quota.read_text(encoding="ascii").split())
        return min(cores or 1, math.ceil(allowed / period))
    return cores or 1
