"""The disjunctive graph of one plan, with heads, tails and a topological order kept up to date.

Nodes are the operations, then an anchor for each machine, then one that ends every job. A machine's
work is a ring through its anchor. Anchors and the last node take no time, so the loops over the
graph need no case for a first or a last operation.
"""

from typing import NamedTuple

import numpy as np

from optimizers.graph.shop import NONE, JobShop, Sequencing
from twin.jit import Array, Record, inline, kernel

# Half a cache line. Links are unsigned, which spares each look-up the test for a negative index.
_NODE = np.dtype(
    [
        ("end", np.int32),  # the earliest end
        ("tail", np.int32),  # the longest path from its start to the end of the plan
        ("length", np.int32),
        ("lag", np.int32),
        ("job_before", np.uint16),
        ("job_after", np.uint16),
        ("machine_before", np.uint16),
        ("machine_after", np.uint16),
        ("anchor", np.uint16),  # its machine's
        ("place", np.uint16),  # in the topological order
        ("way_count", np.int32),
    ],
    align=True,
)
_OPTION = np.dtype(
    [
        ("length", np.int32),
        ("toll", np.int32),  # what a search adds to its estimate for taking this way
        ("anchor", np.uint16),
        ("hint", np.uint16),  # where on the machine the operation last seemed to fit
    ],
    align=True,
)
_DEFERRED = 2**16 - 1
TOLL_BITS = 6  # tolls count in 64ths of a unit of time


class Graph(NamedTuple):
    nodes: Array
    order: Array  # topological
    ways: Array
    options: Array  # by operation and way
    firsts: Array  # each job's first operation
    spare: Array

    @classmethod
    def of(cls, shop: JobShop) -> "Graph":
        """The jobs alone: no operation has a place on a machine, and each takes its least time."""
        size, nobody = shop.size, shop.size + shop.machine_count
        nodes = np.zeros(nobody + 1, _NODE)
        for link in ("job_before", "job_after", "anchor"):
            nodes[link] = nobody
        for link in ("machine_before", "machine_after"):
            nodes[link] = np.arange(nobody + 1)
            nodes[link][:size] = nobody
        followers = np.flatnonzero(shop.job_before != NONE)
        nodes["job_before"][followers] = shop.job_before[followers]
        nodes["job_after"][shop.job_before[followers]] = followers
        nodes["length"][:size] = shop.lengths.min(axis=1)
        nodes["lag"][:size] = shop.lags
        nodes["way_count"][:size] = shop.way_counts
        nodes["place"][:size] = np.arange(size)
        options = np.zeros(shop.lengths.shape, _OPTION)
        options["length"] = shop.lengths
        options["anchor"] = options["hint"] = size + shop.machines
        graph = cls(
            nodes=nodes,
            order=np.arange(size, dtype=np.uint16),
            ways=shop.lengths.argmin(axis=1).astype(np.uint16),
            options=options,
            firsts=np.flatnonzero(shop.job_before == NONE).astype(np.uint16),
            spare=np.zeros(size + 1, np.uint16),
        )
        _retime(graph)
        return graph

    @property
    def heads(self) -> Array:
        """Each operation's earliest start."""
        return (self.nodes["end"] - self.nodes["length"])[: len(self.order)]

    @property
    def makespan(self) -> int:
        return int(self.nodes["end"].max())

    def load(self, sequencing: Sequencing) -> None:
        self.order[:], self.ways[:] = sequencing
        _link(self)
        _retime(self)

    def sequencing(self) -> Sequencing:
        """The plan that the graph holds, in order of start."""
        by_start = np.argsort(self.heads[self.order], kind="stable")
        return Sequencing(self.order[by_start].astype(np.intp), self.ways.astype(np.intp))


@kernel
def _link(graph: Graph) -> None:
    """Put the operations on their machines, in the graph's order."""
    nodes = graph.nodes
    for anchor in range(len(graph.order), len(nodes)):
        _join(nodes, anchor, anchor)
    for place, operation in enumerate(graph.order):
        nodes[operation].place = place
        way = graph.ways[operation]
        last = nodes[graph.options[operation, way].anchor].machine_before
        _put_after(graph, operation, way, last)


@kernel
def _retime(graph: Graph) -> None:
    _spread(graph, 0, len(graph.order) - 1)


@inline
def ready(nodes: Array, node: Record) -> Record:
    """When the operation could start if it had a machine to itself."""
    return nodes[node.job_before].end + node.lag


@inline
def rest(nodes: Array, node: Record) -> Record:
    """The longest path from the operation's end that goes on through its job."""
    following = nodes[node.job_after]
    return following.lag + following.tail


@inline
def makespan(graph: Graph) -> int:
    longest = 0
    for first in graph.firsts:
        longest = max(longest, graph.nodes[first].lag + graph.nodes[first].tail)
    return longest


@inline
def may_lead_to(nodes: Array, earlier: int, later: int) -> bool:
    """False only if no path runs from one node to the other, which takes constant time to see."""
    one, other = nodes[earlier], nodes[later]
    return earlier == later or bool(
        (one.place < other.place)
        & (one.end <= other.end - other.length)
        & (one.tail - one.length >= other.tail)
    )


@inline
def move(graph: Graph, operation: int, way: int, after: int) -> None:
    """Do the operation in that way, right after that node. The move must close no cycle."""
    nodes = graph.nodes
    node = nodes[operation]
    _join(nodes, node.machine_before, node.machine_after)
    _put_after(graph, operation, way, after)
    # An anchor's place is 0, which suits a node before the operation but not one behind it.
    here, behind = node.place, node.machine_after
    first = min(here, nodes[behind].place) if behind < len(graph.order) else here
    last = max(here, nodes[after].place)
    if first < last:
        _defer(graph, first, last)
    _spread(graph, first, last)


@inline
def _join(nodes: Array, one: int, following: int) -> None:
    nodes[one].machine_after = following
    nodes[following].machine_before = one


@inline
def _put_after(graph: Graph, operation: int, way: int, after: int) -> None:
    nodes, option = graph.nodes, graph.options[operation, way]
    graph.ways[operation] = way
    nodes[operation].anchor = option.anchor
    nodes[operation].length = option.length
    _join(nodes, operation, nodes[after].machine_after)
    _join(nodes, after, operation)


@inline
def _defer(graph: Graph, first: int, last: int) -> None:
    """Mend the order, in which the operation at place `first` now has to follow that at `last`.

    It goes to the end of that span, with all in the span that depends on it. Which side an
    operation falls on cannot be predicted, so it is written to both and counted on one.
    """
    nodes, order, deferred = graph.nodes, graph.order, graph.spare
    deferred[0] = order[first]
    nodes[order[first]].place = _DEFERRED
    place, count = first, 1
    for operation in order[first + 1 : last + 1]:
        node = nodes[operation]
        waits = max(nodes[node.job_before].place, nodes[node.machine_before].place) == _DEFERRED
        order[place] = deferred[count] = operation
        node.place = place | waits * _DEFERRED
        place += not waits
        count += waits
    for operation in deferred[:count]:
        order[place] = operation
        nodes[operation].place = place
        place += 1


@inline
def _spread(graph: Graph, first: int, last: int) -> None:
    """Work out the ends from place `first` onwards, and the tails from place `last` backwards."""
    nodes, order = graph.nodes, graph.order
    for place in range(first, len(order)):
        node = nodes[order[place]]
        node.end = node.length + max(np.int32(ready(nodes, node)), nodes[node.machine_before].end)
    for place in range(last, -1, -1):
        node = nodes[order[place]]
        node.tail = node.length + max(np.int32(rest(nodes, node)), nodes[node.machine_after].tail)
