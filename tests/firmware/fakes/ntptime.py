"""Stands in for the real one, which would ask the internet."""

import world

host = "pool.ntp.org"


def settime():
    if host != "clock.shop":
        raise OSError(116)
    world.date = (2099, 1, 1, 3, 0, 0, 0, 0)
