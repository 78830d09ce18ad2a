"""A package's public names, imported on first use, so that `--help` need not load a compiler."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module


def on_first_use(package: str, names_in: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A `__getattr__` for a package, given the public names in each of its modules."""
    homes = {name: module for module, names in names_in.items() for name in names}

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(f"{package}.{homes[name]}"), name)

    return find
