"""The genetic algorithm of Alemão et al. and Burduk et al. (2019).

A chromosome lists the operations, the most urgent first.
"""

from collections.abc import Iterator

import numpy as np

from optimizers.papers.lanes import Lane
from optimizers.papers.limits import counts, shares
from optimizers.papers.priorities import Decoder
from twin.engine.chance import below, uniform
from twin.jit import Array, kernel

_WHEEL = 3  # individuals on the roulette wheel
_SCATTER = 0.15  # how far orders are moved in the first generation, as a share of the list


def genetic(
    lane: Lane,
    *,
    population: int = 30,
    elite: int = 3,
    crossover: float = 0.8,
    mutation: float = 0.8,
    stagnation: int = 500,
) -> Iterator[None]:
    """Breed until the budget is spent or `stagnation` generations bring nothing better."""
    counts(0, elite=elite)
    counts(elite + 1, population=population)
    shares(crossover=crossover, mutation=mutation)
    decoder = Decoder(lane)
    genes = _first_generation(lane, decoder, population)
    values, urgency = np.full(population, np.inf), np.zeros(len(lane.case.shop.jobs))
    places, room = np.arange(genes.shape[1]), np.zeros(genes.shape[1], np.int32)
    unknown, best, improved_at = np.arange(population), np.inf, 0
    while lane.iterations - improved_at <= stagnation and genes.size:
        for individual in unknown:
            urgency[genes[individual]] = places
            values[individual] = decoder.value(urgency)
            yield
        if values.min() < best:
            best, improved_at = values.min(), lane.iterations
        # Among equals the child goes first, so that the elite can drift along a plateau.
        ranking = np.lexsort((-np.arange(population), values))
        parents, genes, values = genes[ranking], genes[ranking], values[ranking]
        _breed(parents, values, genes[elite:], crossover, mutation, lane.rng, room)
        unknown = np.arange(elite, population)
        lane.iterations += 1
        yield


def _first_generation(lane: Lane, decoder: Decoder, population: int) -> Array:
    """The starting lists, then copies of them in which whole orders are moved at random."""
    count = len(lane.case.model.operations)
    orders, random = lane.case.shop.jobs["order"][:count], np.random.default_rng(lane.rng)
    firsts = [np.argsort(np.argsort(u[:count], kind="stable")) for u in decoder.first_urgencies()]
    genes = np.zeros((population, count), np.int32)
    for individual in range(population):
        spread = count * _SCATTER * (individual - individual % len(firsts)) / population
        noise = random.normal(0, spread, len(lane.case.shop.orders))[orders]
        genes[individual] = np.argsort(firsts[individual % len(firsts)] + noise, kind="stable")
    return genes


@kernel
def _breed(
    parents: Array,
    values: Array,
    children: Array,
    crossover: float,
    mutation: float,
    rng: Array,
    room: Array,
) -> None:
    size = parents.shape[1]
    for child in children:
        mother, father = parents[_select(values, rng)], parents[_select(values, rng)]
        first = below(rng, size - size // 2 + 1)
        half = size // 2 if uniform(rng) < crossover else 0
        cross(mother, father, first, first + half, child, room)
        if uniform(rng) < mutation:
            one, other = below(rng, size), below(rng, size)
            child[one], child[other] = child[other], child[one]


@kernel
def _select(values: Array, rng: Array) -> int:
    drawn = below(rng, len(values)), below(rng, len(values)), below(rng, len(values))
    return drawn[roulette((values[drawn[0]], values[drawn[1]], values[drawn[2]]), uniform(rng))]


@kernel
def roulette(values: tuple[float, float, float], spin: float) -> int:
    """Where a spin from 0 to 1 stops. Each has a share as large as its lead over the worst."""
    worst = max(values)
    left = spin * (_WHEEL * worst - (values[0] + values[1] + values[2]))
    for individual in range(_WHEEL):
        left -= worst - values[individual]
        if left < 0:
            return individual
    return int(spin * _WHEEL)


@kernel
def cross(mother: Array, father: Array, first: int, last: int, child: Array, room: Array) -> None:
    """Partially matched crossover: the father's genes from `first` up to `last`, else hers."""
    for place in range(len(child)):
        child[place], room[mother[place]] = mother[place], place
    for place in range(first, last):
        gene, displaced = father[place], child[place]
        child[place], child[room[gene]] = gene, displaced
        room[displaced], room[gene] = room[gene], place
