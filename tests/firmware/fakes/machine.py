"""Pins and buses, with an MPU6050 and an ADXL345 that follow their registers."""

import struct
import sys

import world


class Pin:
    IN, PULL_DOWN, PULL_UP, IRQ_RISING, IRQ_FALLING = 1, 1, 2, 1, 2

    def __init__(self, number, *_):
        self.number = number

    def value(self):
        return world.levels.get(self.number, 1)

    def irq(self, handler, trigger):
        assert trigger == 3
        world.handlers[self.number] = lambda: handler(self)


class ADC:
    ATTN_11DB = 3

    def __init__(self, pin, atten):
        assert atten == 3
        self.pin = pin.number

    def read_uv(self):
        bias, amplitude, hertz = world.volts.get(self.pin, (0, 0, 0))
        return int(1e6 * min(max(bias + world.sine(amplitude, hertz), 0.14), 3.1))


class I2C:
    def __init__(self, *_, **__):
        pass

    def _registers(self, address):
        if address in world.dead:
            world.registers.pop(address, None)
            raise OSError(19)
        return world.registers.setdefault(address, {0x6B: 0x40, 0x00: 0xE5})

    def writeto_mem(self, address, register, data):
        self._registers(address)[register] = data[0]

    def readfrom_mem(self, address, register, _):
        return bytes([self._registers(address)[register]])

    def readfrom_mem_into(self, address, register, buffer):
        held = self._registers(address)
        if address == 0x68:
            layout, on = ">hhh", register == 0x3B and not held[0x6B] & 0x40
            full_g = 2 << (held.get(0x1C, 0) >> 3)
            per_g = (16384, 8192, 4096, 2048)[held.get(0x1C, 0) >> 3]
        else:
            layout, on = "<hhh", register == 0x32 and held.get(0x2D, 0) & 8
            full_g = 2 << (held.get(0x31, 0) & 3)
            per_g = 256 if held.get(0x31, 0) & 8 else 512 // full_g
        most = full_g * per_g
        x = min(max(round(world.sine(world.shake_g, 50) * per_g), -most), most - 1)
        struct.pack_into(layout, buffer, 0, *((x, 0, per_g) if on else (0, 0, 0)))


class WDT:
    def __init__(self, timeout):
        world.watchdog_ms = timeout
        print("watchdog", timeout)
        self.feed()

    def feed(self):
        world.fed_us = world.now_us


class RTC:
    def datetime(self, date=None):
        world.date = date or world.date
        return world.date


def reset():
    print("reset")
    sys.exit()
