"""Where compiled kernels are kept between runs.

Numba's own cache lists a kernel's signatures in an index and numbers their files, so two first
runs at once can leave an entry that points at the code of another signature. Here each signature
has one file, which is replaced whole and says what it was compiled from.
"""

import hashlib
import os
import pickle
import secrets
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_SEAL_BYTES = hashlib.sha256().digest_size


def cache_for(function: Callable[..., object], sources: Callable[[], bytes]) -> object:
    """A cache for numba's dispatcher. An entry holds while `sources` gives the same digest."""
    try:
        return _Cache(function, sources)
    except RuntimeError:  # no folder can be written, so every run compiles
        return caching.NullCache()


class _TemporaryFolder(caching.UserWideCacheLocator):  # type: ignore[misc]
    """The last resort, for an account that can write neither to the install nor to its home."""

    def get_cache_path(self) -> str:
        return str(_private_folder() / self.get_suitable_cache_subpath(self._py_file))


def _private_folder() -> Path:
    """What is cached gets run, so nobody else may be able to put it there."""
    if not hasattr(os, "getuid"):  # on Windows, each account has its own temporary folder
        return Path(tempfile.gettempdir(), "shoptwin")
    folder = Path(tempfile.gettempdir(), f"shoptwin.{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not this account's alone")
    return folder


class _Places(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (
        caching.UserProvidedCacheLocator,  # NUMBA_CACHE_DIR
        caching.InTreeCacheLocator,
        caching.UserWideCacheLocator,
        _TemporaryFolder,
    )


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Places

    def __init__(self, function: Callable[..., object], sources: Callable[[], bytes]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), self._impl.filename_base, sources)

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):  # a full disk costs the next run time, and this one nothing
            super().save_overload(signature, compiled)

    def _index_key(self, signature: object, codegen: Any) -> tuple[object, ...]:
        return signature, codegen.magic_tuple()  # the latter describes the processor


class _Files:
    """One kernel's entries."""

    def __init__(self, folder: Path, kernel: str, sources: Callable[[], bytes]) -> None:
        self._folder, self._kernel, self._sources = folder, kernel, sources

    def load(self, key: object) -> object:
        with suppress(OSError):
            content = self._path(key).read_bytes()
            seal, entry = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(entry):
                saved_key, compiled = pickle.loads(entry)
                return compiled if saved_key == key else None
        return None

    def save(self, key: object, compiled: object) -> None:
        entry = serialize.dumps((key, compiled))
        draft = self._folder / f"{secrets.token_hex(6)}.part"
        try:
            draft.write_bytes(self._seal(entry) + entry)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: object) -> Path:
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        return self._folder / f"{self._kernel}.{name}.nbc"

    def _seal(self, entry: bytes) -> bytes:
        """Differs if the entry is damaged, or was made from other sources or by another numba."""
        return hashlib.sha256(numba.__version__.encode() + self._sources() + entry).digest()
