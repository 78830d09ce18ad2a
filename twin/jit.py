"""How every kernel is compiled and cached, and how long compiling has taken.

A kernel cannot allocate, and an index that it computes must not be negative.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from numba.core import event, types
from numba.core.caching import FunctionCache
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from twin.lowering import Pipeline

# Kernels index plain and record arrays freely, which numpy's own types cannot describe.
Array = Any
Record = Any

_P = ParamSpec("_P")
_R = TypeVar("_R")

# Without numba's runtime, passing a tuple of arrays costs no reference counting. The price is
# that a kernel cannot allocate or return an array: its caller hands it all the room it needs.
_OPTIONS = {
    "nopython": True,
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function that Python or other kernels call. It releases the GIL."""
    compiled = _Compiled(function, targetoptions=_OPTIONS, pipeline_class=Pipeline)
    compiled.enable_caching()
    return cast("Callable[_P, _R]", compiled)


def inline(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function into the kernels that call it. Python must not call it."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    compiled = _Compiled(function, targetoptions=options, pipeline_class=Pipeline)
    return cast("Callable[_P, _R]", compiled)


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    def enable_caching(self) -> None:
        self._cache = _Cache(self.py_func)

    def get_call_template(self, args: tuple[object, ...], kws: dict[str, object]) -> object:
        # Else numba compiles the callee again for each constant and each width of integer.
        plain = (unliteral(arg) for arg in args)
        widened = (types.int64 if arg in types.signed_domain else arg for arg in plain)
        return super().get_call_template(tuple(widened), kws)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache watches a kernel's own file. This one also watches the files it calls into."""

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        modules: set[str] = set()
        _collect(self._py_func.__module__, modules)
        files = (Path(str(sys.modules[name].__file__)).stat() for name in sorted(modules))
        stamps = tuple((file.st_mtime, file.st_size) for file in files)
        return (*super()._index_key(signature, codegen), stamps)


def _collect(module: str, found: set[str]) -> None:
    found.add(module)
    for value in list(vars(sys.modules[module]).values()):
        if isinstance(value, _Compiled) and value.py_func.__module__ not in found:
            _collect(value.py_func.__module__, found)


class _Compiling(event.Listener):  # type: ignore[misc]
    """Times the compiler, which holds one lock for all threads."""

    def __init__(self) -> None:
        self.announce: Callable[[], None] | None = None
        self._depth = 0
        # The seconds spent so far, and since when more are being spent: one value for readers.
        self._spent: tuple[float, float | None] = (0.0, None)

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._spent = (self.seconds(), time.monotonic())
            announce, self.announce = self.announce, None
            if announce:
                announce()

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._spent = (self.seconds(), None)

    def seconds(self) -> float:
        before, since = self._spent
        return before if since is None else before + time.monotonic() - since


_compiling = _Compiling()
event.register("numba:compile", _compiling)


def working_time() -> float:
    """A monotonic clock, in seconds, that stands still while anything is being compiled."""
    return time.monotonic() - _compiling.seconds()


def on_first_compile(announce: Callable[[], None]) -> None:
    """Have `announce` called once, if a kernel turns out not to be in the cache."""
    _compiling.announce = announce
