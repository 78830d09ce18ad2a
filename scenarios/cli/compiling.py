"""Explains the pause of a first run, without loading the compiler for commands that need none."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

from scenarios.cli import output

_JIT = "twin.jit"


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say so on standard error if a kernel has to be compiled meanwhile."""
    if _JIT in sys.modules:
        _listen(sys.modules[_JIT])
    watcher = _Watcher()
    sys.meta_path.insert(0, watcher)
    try:
        yield
    finally:
        sys.meta_path.remove(watcher)


def _listen(jit: ModuleType) -> None:
    jit.on_first_compile(lambda: output.say("Compiling for this computer; later runs skip this."))


class _Watcher(MetaPathFinder):
    """Starts listening as soon as a command imports the compiler, and no sooner."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target) if name == _JIT else None
        if spec and spec.loader:
            execute = spec.loader.exec_module

            def execute_and_listen(module: ModuleType) -> None:
                execute(module)
                _listen(module)

            spec.loader.exec_module = execute_and_listen  # type: ignore[method-assign]
        return spec
