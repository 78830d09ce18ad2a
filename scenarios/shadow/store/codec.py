"""Records to the text that is stored, and back."""

import hashlib
import io
import pickle
import sys
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ConfigDict, TypeAdapter

from scenarios.shadow.senses import Senses
from twin.plant import Changeover, Plant, Sensor

T = TypeVar("T")

_SENSES_MODULES = (
    "scenarios.shadow.senses",
    "twin.sensors.",
    "twin.sources.wiring",
    "firmware.filters",
)
_OTHER_CLASSES = {
    ("twin.plant", "Sensor"),
    ("collections", "deque"),
    ("collections", "defaultdict"),
    ("builtins", "list"),
}


@dataclass(frozen=True)
class _StoredPlant:
    plant: Plant
    changeovers: list[tuple[tuple[str, str, str], Changeover]]  # JSON has only text for keys


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    # The wrapper lets a plain dataclass be given a setting.
    return TypeAdapter(kind | None, config=ConfigDict(ser_json_inf_nan="constants"))


def as_text(record: object) -> str:
    if isinstance(record, Plant):
        record = _StoredPlant(replace(record, changeovers={}), list(record.changeovers.items()))
    kind: type = type(record)
    return _adapter(kind).dump_json(record).decode()


def from_text(kind: type[T], text: str) -> T:
    """Raises ValueError where the text is no such record."""
    wanted: type = _StoredPlant if kind is Plant else kind
    record: Any = _adapter(wanted).validate_json(text)
    if record is None:
        raise ValueError("it is null")
    if isinstance(record, _StoredPlant):
        record = replace(record.plant, changeovers=dict(record.changeovers))
        _require_whole(record)
    typed: T = record
    return typed


def _require_whole(plant: Plant) -> None:
    ways = (way for steps in plant.routes.values() for step in steps for way in step.ways)
    machines, products = {way.machine for way in ways}, {o.product for o in plant.orders.values()}
    if machines - plant.machines.keys() or products - plant.routes.keys():
        raise ValueError("it names a machine or a product that it lacks")


def from_rows(kind: type[T], rows: list[Any]) -> list[T]:
    """Tuples with the types of their cells checked, which SQLite does not do."""
    typed: list[T] = _adapter(list[kind]).validate_python(rows)  # type: ignore[valid-type]
    return typed


def frozen(senses: Senses, sensors: tuple[Sensor, ...]) -> bytes:
    """The senses are only a cache: they can always be made again from the frames."""
    return _fingerprint(sensors) + pickle.dumps(senses)


def thawed(stored: bytes, sensors: tuple[Sensor, ...]) -> Senses | None:
    """None where they were frozen by other code or for other sensors, or are damaged."""
    fingerprint = _fingerprint(sensors)
    if not stored.startswith(fingerprint):
        return None
    try:
        senses = _Unpickler(io.BytesIO(stored[len(fingerprint) :])).load()
    except Exception:  # Damage can make pickle raise nearly anything.
        return None
    return senses if isinstance(senses, Senses) else None


class _Unpickler(pickle.Unpickler):
    """A store may come from anywhere, so it may name no class but those of the senses."""

    def find_class(self, module: str, name: str) -> type:
        found = getattr(sys.modules.get(module), name, None)
        ours = isinstance(found, type) and found.__module__.startswith(_SENSES_MODULES)
        if not isinstance(found, type) or not (ours or (module, name) in _OTHER_CLASSES):
            raise pickle.UnpicklingError(f"{module}.{name} has no place in a store")
        return found


@cache
def _fingerprint(sensors: tuple[Sensor, ...]) -> bytes:
    root = Path(__file__).parents[3]
    digest = hashlib.sha256(repr(sensors).encode())
    for module in _SENSES_MODULES:
        pattern = module.replace(".", "/") + ("*.py" if module.endswith(".") else ".py")
        for path in sorted(root.glob(pattern)):
            digest.update(path.read_bytes())
    return digest.digest()
