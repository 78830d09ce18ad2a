"""The next moment of each machine, in a tournament tree: no branches, and the earliest on top."""

from twin.clock import NEVER
from twin.jit import Array, inline

_MACHINE_BITS = 20
_MACHINE_MASK = (1 << _MACHINE_BITS) - 1


@inline
def stamped(number: int, machine: int) -> int:
    """One value that sorts by the number, then by the machine."""
    return number << _MACHINE_BITS | machine


@inline
def machine_in(stamp: int) -> int:
    return stamp & _MACHINE_MASK


@inline
def clear_alarms(alarms: Array) -> None:
    for node in range(len(alarms)):
        alarms[node] = stamped(NEVER, 0)


@inline
def set_alarm(alarms: Array, machine: int, moment: int) -> None:
    node = (len(alarms) >> 1) + machine
    earliest = stamped(min(moment, NEVER), machine)
    alarms[node] = earliest
    while node > 1:
        earliest = min(earliest, alarms[node ^ 1])
        node >>= 1
        alarms[node] = earliest


@inline
def silence(alarms: Array, machine: int) -> None:
    """Cancel one of many alarms. `resettle` must follow."""
    alarms[(len(alarms) >> 1) + machine] = stamped(NEVER, machine)


@inline
def resettle(alarms: Array) -> None:
    for node in range((len(alarms) >> 1) - 1, 0, -1):
        alarms[node] = min(alarms[2 * node], alarms[2 * node + 1])


@inline
def next_alarm(alarms: Array) -> int:
    return int(alarms[1] >> _MACHINE_BITS)


@inline
def ringing(alarms: Array) -> int:
    """The machine whose alarm is next."""
    return machine_in(alarms[1])
