"""What surrounds a simulated board. The test steers it with lines of Python on standard input.

Its clock stands still unless the test lets it run, so a busy computer changes no result.
"""

import gc
import json
import math
import select
import sys

now_us = 0
until_us = 0
stride_us = 0  # Above 0, every nap lasts this long: days then pass in a moment.
tick_offset_ms = 2**30 - 2100  # Both kinds of tick wrap in the middle of the third window.

wifi = True
dead = set()  # I2C addresses and 1-Wire pins that do not answer.
registers = {}
shake_g = 0.0  # The amplitude of a 50 Hz sine along x.
volts = {}  # For each pin: the bias, and the amplitude and frequency of a sine.
celsius = 21.5
levels = {}
handlers = {}
date = (2000, 1, 1, 5, 0, 0, 0, 0)
watchdog_ms = None
fed_us = 0
starved = False

_commands = select.poll()
_commands.register(sys.stdin, select.POLLIN)
_running = False


def sine(amplitude, hertz):
    return amplitude * math.sin(2 * math.pi * hertz * (now_us % 1_000_000) / 1e6)


def pulse(pin, *steps):
    """Holds the pin at each (level, milliseconds) in turn."""
    global now_us
    for level, ms in steps:
        if levels.get(pin, 1) != level:
            levels[pin] = level
            handlers[pin]()
        now_us += 1000 * ms


def heap():
    gc.collect()
    return gc.mem_alloc()


def run(seconds, stride):
    global until_us, stride_us, _running
    until_us, stride_us, _running = until_us + int(seconds * 1e6), int(stride * 1e6), True


def nap(us):
    global now_us, starved, _running
    if now_us < until_us:
        now_us = min(until_us, now_us + max(us, stride_us))
        starved = starved or bool(watchdog_ms and now_us - fed_us > 1000 * watchdog_ms)
    elif _running:
        _running = False
        _answer(None)
    elif _commands.poll(1):
        _obey(sys.stdin.readline())


def _obey(line):
    if not line:
        sys.exit()
    names = globals()
    names["answer"] = None
    exec(line, names)
    if not _running:
        _answer(names["answer"])


def _answer(value):
    sys.stderr.write(json.dumps(value) + "\n")


def interrupt():
    _answer(None)
    raise KeyboardInterrupt
