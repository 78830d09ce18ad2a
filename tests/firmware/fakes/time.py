"""The ESP32's ticks, which wrap at 2^30."""

import world

_PERIOD = 1 << 30


def ticks_ms():
    return (world.now_us // 1000 + world.tick_offset_ms) % _PERIOD


def ticks_us():
    return (world.now_us + 1000 * world.tick_offset_ms) % _PERIOD


def ticks_diff(later, earlier):
    return (later - earlier + _PERIOD // 2) % _PERIOD - _PERIOD // 2


def sleep_ms(ms):
    world.nap(1000 * ms)


def sleep_us(us):
    world.now_us += us
