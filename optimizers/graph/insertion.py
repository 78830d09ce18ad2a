"""Finding the best gap for an operation on a machine, and building a plan from such gaps."""

import numpy as np

from optimizers.graph.disjunctive import TOLL_BITS, Graph, move, ready, rest
from optimizers.graph.shop import NONE, JobShop, Sequencing
from optimizers.search import Search
from twin.jit import Array, Record, inline, kernel

_NODES_A_SLICE = 4_000_000


def insa(shop: JobShop, search: Search, start: Sequencing | None = None) -> Sequencing:
    """The insertion algorithm of Nowicki and Smutnicki (1996), or the start if that is shorter."""
    graph = Graph.of(shop)
    lengths = shop.lengths.min(axis=1)
    jobs = _jobs(shop)
    in_longest_job = jobs == np.bincount(jobs, lengths).argmax()
    insert(graph, np.lexsort((-lengths, ~in_longest_job)), search)
    if start is not None:
        built, makespan = graph.sequencing(), graph.makespan
        graph.load(start)
        if graph.makespan > makespan:
            graph.load(built)
    search.improved(0.0, graph.makespan * shop.unit, by_makespan=True)
    return graph.sequencing()


def insert(graph: Graph, queue: Array, search: Search) -> None:
    """Give the operations their places in turn, each where the path through it is shortest.

    If time runs out, the others take the places that their earliest starts suggest.
    """
    step = _NODES_A_SLICE // len(queue)
    for done in range(0, len(queue), step):
        _insert(graph, queue[done : done + step])
        if search.over(0):
            graph.load(graph.sequencing())
            return


def _jobs(shop: JobShop) -> Array:
    """For each operation, the first of its job."""
    jobs: list[int] = []
    for operation, before in enumerate(shop.job_before.tolist()):
        jobs.append(operation if before == NONE else jobs[before])
    return np.array(jobs)


@kernel
def _insert(graph: Graph, queue: Array) -> None:
    for operation in queue:
        least, best_way, best_after = 2**62, 0, 0
        for way in range(graph.nodes[operation].way_count):
            option = graph.options[operation, way]
            path, after = best_gap(graph, operation, option)
            score = (path << TOLL_BITS) + option.toll
            if score < least:
                least, best_way, best_after = score, way, after
        move(graph, operation, best_way, best_after)


@inline
def best_gap(graph: Graph, operation: int, option: Record) -> tuple[int, int]:
    """The shortest path through the operation on another machine, and the node it then follows.

    Only gaps that close no cycle are tried, and the best is among them (Mastrolilli and
    Gambardella 2000): from the last operation that ends before this one is ready, to the first
    that has no more of the plan after it than this one has.
    """
    nodes = graph.nodes
    node = nodes[operation]
    earliest, remaining = ready(nodes, node), rest(nodes, node)
    after = _last_before(nodes, option, earliest, node.place)
    shortest, best = 2**62, after
    while True:
        behind = nodes[after].machine_after
        path = max(earliest, nodes[after].end) + max(remaining, nodes[behind].tail)
        if path < shortest:
            shortest, best = path, after
        if nodes[behind].tail <= remaining:
            return shortest + option.length, best
        after = behind


@inline
def _last_before(nodes: Array, option: Record, moment: int, place: int) -> Record:
    """The machine's last node to end before the moment. Places settle a tie."""
    anchor = option.anchor
    found = option.hint if nodes[option.hint].anchor == anchor else anchor
    limit = moment << 16 | place
    while found != anchor and _rank(nodes[found]) > limit:
        found = nodes[found].machine_before
    following = nodes[found].machine_after
    while following != anchor and _rank(nodes[following]) < limit:
        found, following = following, nodes[following].machine_after
    option.hint = found
    return found


@inline
def _rank(node: Record) -> Record:
    return np.int64(node.end) << 16 | node.place
