"""A probe that holds 85 °C until a conversion has had its 750 ms."""

import struct

import world


class DS18X20:
    def __init__(self, wire):
        self.pin = wire.pin
        self.started_us = None

    def scan(self):
        return [] if self.pin in world.dead else [bytearray(b"\x28probe..")]

    def convert_temp(self):
        self.started_us = world.now_us

    def read_scratch(self, _):
        if self.pin in world.dead:
            raise Exception("CRC error")
        done = self.started_us is not None and world.now_us - self.started_us >= 750_000
        return struct.pack("<h", round(16 * (world.celsius if done else 85))) + b"KF\x7f\xff\0\x10?"
