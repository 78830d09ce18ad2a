"""Work reports from an invented shop whose truth is known. It uses no code of the product's.

The shop works 07:00 to 15:00, Monday to Friday, and serves whoever came first.
"""

import csv
import math
import random
from datetime import datetime, timedelta

import simpy

MONDAY = datetime(2026, 1, 5)
DAY = 1440  # all times are minutes
OPENS, CLOSES = 7 * 60, 15 * 60

PLACES = {
    "saw": [("Saw", "Ann")],
    "mill": [("Mill 1", "Bob"), ("Mill 2", "Cem")],
    "drill": [("Drill", "Dee")],
    "inspect": [("Lab", "Eva"), ("Lab", "Fay")],
}
# step, setup, minutes a piece, mean wait after it. The routes end at different steps.
ROUTES = {
    "Gear": [("saw", 10, 2, 0), ("mill", 40, 6, 4 * DAY), ("inspect", 0, 9, 0)],
    "Shaft": [("saw", 10, 3, 0), ("drill", 20, 4, 0), ("mill", 30, 5, 0), ("inspect", 0, 8, 0)],
    "Plate": [("mill", 30, 3, 0), ("saw", 15, 1, 2 * DAY), ("drill", 25, 2, 0)],
}
RUN_VARIATION, WAIT_VARIATION = 0.2, 0.5
HEADERS = [
    "Job",
    "Operation",
    "Work centre",
    "Start",
    "End",
    "Part",
    "Qty",
    "Operator",
    "Type",
    "Good",
]


def day(number):
    return MONDAY + timedelta(days=number)


def write_log(path, rows, headers=HEADERS):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, headers, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(rows)
    return path


class InventedShop:
    """`rows` are its reports: one for each day's work, or with `whole` one across the nights."""

    def __init__(self, days=120, seed=1, whole=False):
        self.rows, self.starts, self.finishes = [], {}, {}
        self._whole, self._chance, self._env = whole, random.Random(seed), simpy.Environment()
        self._free = {step: simpy.Store(self._env) for step in PLACES}
        for step, places in PLACES.items():
            self._free[step].items += places
        self._env.process(self._arrivals())
        self._env.run(days * DAY)

    def open_at(self, moment):
        begun = (order for order, start in self.starts.items() if start < moment)
        return {order for order in begun if self.finishes.get(order, datetime.max) > moment}

    def _lognormal(self, mean, variation):
        spread = math.sqrt(math.log1p(variation**2))
        return round(mean * self._chance.lognormvariate(-(spread**2) / 2, spread))

    def _arrivals(self):
        for number in range(1, 10_000):
            product, quantity = self._chance.choice(list(ROUTES)), self._chance.randint(5, 40)
            self._env.process(self._order(f"J{number:04}", product, quantity))
            yield self._env.timeout(self._chance.randint(0, DAY))

    def _order(self, order, product, quantity):
        for step, setup, piece, wait in ROUTES[product]:
            machine, worker = place = yield self._free[step].get()
            row = dict(
                zip(
                    HEADERS, [order, step, machine, "", "", product, quantity, worker], strict=False
                )
            )
            if setup:
                yield from self._work(row | {"Type": "setup"}, setup, 0)
            run = self._lognormal(piece * quantity, RUN_VARIATION)
            yield from self._work(row | {"Type": "run"}, run, quantity)
            self._free[step].put(place)
            yield self._env.timeout(self._lognormal(wait, WAIT_VARIATION))
        self.finishes[order] = self._now()

    def _work(self, row, minutes, pieces):
        left, counted, report = minutes, 0, None
        while left:
            while not (self._now().weekday() < 5 and OPENS <= self._env.now % DAY < CLOSES):
                yield self._env.timeout((OPENS - self._env.now - 1) % DAY + 1)
            if not (report and self._whole):
                report = row | {"Start": self._now(), "Good": 0}
                self.rows.append(report)
                self.starts.setdefault(row["Job"], self._now())
            report["End"] = ""
            stretch = min(left, CLOSES - self._env.now % DAY)
            yield self._env.timeout(stretch)
            left -= stretch
            made = pieces * (minutes - left) // minutes - counted
            report["End"], report["Good"] = self._now(), report["Good"] + made
            counted += made

    def _now(self):
        return MONDAY + timedelta(minutes=self._env.now)
