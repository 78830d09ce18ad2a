"""How every kernel is compiled.

A kernel cannot allocate, and an index that it computes must not be negative.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from numba.core import event, types
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral

from twin.compiling import stopwatch
from twin.kernel_cache import cache_for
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
    compiled = _compiled(function, _OPTIONS)
    compiled.enable_caching()
    return cast("Callable[_P, _R]", compiled)


def inline(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Compile a function into the kernels that call it. Python must not call it."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast("Callable[_P, _R]", _compiled(function, options))


def _compiled(function: Callable[..., object], options: dict[str, object]) -> "_Compiled":
    _text_digest(function.__module__)  # read now, as the file may change while we run
    return _Compiled(function, targetoptions=options, pipeline_class=Pipeline)


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    def enable_caching(self) -> None:
        self._cache = cache_for(self.py_func, partial(_sources, self.py_func.__module__))

    def get_call_template(self, args: tuple[object, ...], kws: dict[str, object]) -> object:
        # Else numba compiles the callee again for each constant and each width of integer.
        plain = (unliteral(arg) for arg in args)
        widened = (types.int64 if arg in types.signed_domain else arg for arg in plain)
        return super().get_call_template(tuple(widened), kws)


def _sources(module: str) -> bytes:
    """A digest of all that is compiled into a module's kernels.

    That is the files that they call into, the numbers that those import, and how we compile.
    """
    digest = hashlib.sha256(repr(_OPTIONS).encode() + _text_digest(Pipeline.__module__))
    for name in sorted(_called_modules(module, set())):
        names = list(vars(sys.modules[name]).items())
        numbers = [(n, value) for n, value in names if n.isupper() and type(value) in (int, float)]
        digest.update(_text_digest(name) + repr(numbers).encode())
    return digest.digest()


def _called_modules(module: str, found: set[str]) -> set[str]:
    found.add(module)
    for value in list(vars(sys.modules[module]).values()):
        if isinstance(value, _Compiled) and value.py_func.__module__ not in found:
            _called_modules(value.py_func.__module__, found)
    return found


@cache
def _text_digest(module: str) -> bytes:
    return hashlib.sha256(Path(str(sys.modules[module].__file__)).read_bytes()).digest()


class _Timing(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        stopwatch.start()

    def on_end(self, _: object) -> None:
        stopwatch.stop()


event.register("numba:compile", _Timing())
