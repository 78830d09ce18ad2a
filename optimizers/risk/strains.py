"""What wear is expected to do to each machine: how often it fails, and what a failure takes."""

import numpy as np

from optimizers.annealing.delays import STRAIN
from twin.clock import DAY
from twin.engine.shop import NONE, Shop
from twin.engine.timeline import OFF_SHIFT, ON_SHIFT
from twin.jit import Array

_COLUMNS = 128
_LIVES = 6  # that the table spans; by then failures come at a steady rate
_SAMPLED = 28 * DAY


def strains(shop: Shop, axis: tuple[Array, Array]) -> tuple[Array, Array]:
    """For each machine, its strain and its table of expected failures.

    `axis` is a graph of working seconds against real ones, in which downtime is measured.
    """
    machines = shop.machines
    rows, tables = np.zeros(len(machines), STRAIN), np.zeros((len(machines), 2, _COLUMNS + 1))
    failing = np.flatnonzero(np.isfinite(machines["scale"]))
    load = np.bincount(shop.ways["machine"], shop.ways["run"], len(machines))[failing]
    span = np.clip(load, 1, _LIVES * machines["scale"][failing])
    rows["price"], rows["per_second"][failing] = machines["repair_cost"], _COLUMNS / span
    rows["downtime"][failing] = [_downtime(shop, machine, axis) for machine in failing.tolist()]
    tables[failing] = expected_failures(machines[failing], span / _COLUMNS)
    return rows, tables


def expected_failures(machines: Array, steps: Array) -> Array:
    """The renewal function from each machine's present age, then from new (after Xie 1989)."""
    scale, shape, age = (machines[field][:, None] for field in ("scale", "shape", "age"))
    moments = steps[:, None] * np.arange(_COLUMNS + 1)

    def failed_by(seconds: Array, since: Array | int = 0) -> Array:
        return -np.expm1((since / scale) ** shape - ((since + seconds) / scale) ** shape)

    whole, halfway = failed_by(moments), failed_by(moments + steps[:, None] / 2)
    gains = np.zeros(moments.shape)  # in each step
    for step in range(1, _COLUMNS + 1):
        renewed = (gains[:, 1:step] * halfway[:, step - 1 : 0 : -1]).sum(axis=1)
        gains[:, step] = (whole[:, step] + renewed - gains.sum(axis=1)) / (1 - halfway[:, 0])
    new = gains.cumsum(axis=1)
    first = failed_by(moments, age)
    midway = (new[:, 1:] + new[:, :-1]) / 2
    aged = first.copy()
    for machine, chances in enumerate(np.diff(first)):
        aged[machine, 1:] += np.convolve(chances, midway[machine])[:_COLUMNS]
    return np.stack([aged, new], axis=1)


def _downtime(shop: Shop, machine: int, axis: tuple[Array, Array]) -> float:
    """What a usual repair takes of the axis, with the wait for a mechanic."""
    spec, access = shop.machines[machine], shop.timeline.access[:, machine]
    edges = np.concatenate([[0], shop.timeline.ends])
    mendable = access >= OFF_SHIFT
    if spec["repair_skill"] != NONE:
        mendable &= (shop.timeline.duty & shop.skills[spec["repair_skill"]]).any(axis=1)
    worked, mended = (
        np.cumsum(np.append(0, np.diff(edges) * on)) for on in (access == ON_SHIFT, mendable)
    )
    sample = np.linspace(0, np.interp(_SAMPLED, edges, worked), 201)[1:] - 0.5
    failures = np.interp(sample, worked, edges)
    repaired = np.interp(np.interp(failures, edges, mended) + spec["usual_repair"], mended, edges)
    return float(np.mean(np.maximum(np.interp(repaired, *axis) - np.interp(failures, *axis), 0)))
