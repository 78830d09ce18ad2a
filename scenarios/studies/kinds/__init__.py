"""What rows cannot say, by the name of its table in a scenario file.

To add a kind of change, write a module that has a `KIND`, and name it here.
"""

from importlib import import_module

from scenarios.studies.entries import Kind

_IN_ORDER_OF_APPLYING = (
    "new_machines",
    "overtime",
    "demand",
    "breakdowns",
    "maintenance_policy",
)

KINDS: dict[str, Kind] = {
    name: import_module(f"{__name__}.{name}").KIND for name in _IN_ORDER_OF_APPLYING
}
