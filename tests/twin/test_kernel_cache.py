import importlib
import os
import sys
import tempfile

import numpy as np
import pytest
from numba.core import config

from twin.compiling import on_first_compile

MODULES = {
    "cached_rates": "RATE = 2\n",
    "cached_callee": """
from cached_rates import RATE
from twin.jit import inline

@inline
def scaled(x):
    return RATE * x
""",
    "cached_caller": """
from cached_callee import scaled
from twin.jit import kernel

@kernel
def first(values):
    return scaled(values[0])
""",
}


class Install:
    """Three modules in a folder. Each `run` imports them anew, as another process would."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in MODULES.items():
            (folder / f"{name}.py").write_text(text, encoding="utf-8")

    def forget(self):
        for name in MODULES:
            sys.modules.pop(name, None)
        sys.modules["twin.jit"]._text_digest.cache_clear()  # noqa: SLF001

    def run(self, value=5):
        """What the kernel gives, and whether it had to be compiled."""
        self.forget()
        compiled = []
        on_first_compile(lambda: compiled.append(True))
        return importlib.import_module("cached_caller").first(np.array([value])), bool(compiled)

    def edit(self, name, old, new):
        (self.folder / f"{name}.py").write_text(MODULES[name].replace(old, new), encoding="utf-8")

    def make_read_only(self):
        (self.folder / "__pycache__").touch()  # permissions would not stop root


@pytest.fixture
def install(tmp_path, monkeypatch):
    importlib.import_module("twin.jit")
    for name in ("install", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.syspath_prepend(tmp_path / "install")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    install = Install(tmp_path / "install")
    yield install
    install.forget()


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="moves the home by XDG_CACHE_HOME")


def test_an_entry_holds_until_what_it_was_compiled_from_changes(install):
    assert [install.run(), install.run()] == [(10, True), (10, False)]
    install.edit("cached_callee", "RATE * x", "RATE + x")
    assert install.run() == (7, True)
    install.edit("cached_rates", "2", "3")
    assert [install.run(), install.run()] == [(8, True), (8, False)]


def test_a_damaged_or_misplaced_entry_is_compiled_again(install):
    install.run(5), install.run(0.25)
    one, other = install.folder.rglob("*.nbc")
    content = one.read_bytes()
    one.write_bytes(content[: len(content) // 2])
    other.write_bytes(content)
    assert [install.run(5), install.run(0.25)] == [(10, True), (0.5, True)]
    assert [install.run(5), install.run(0.25)] == [(10, False), (0.5, False)]


@on_linux
@pytest.mark.parametrize("place", ["home", "temporary"])
def test_a_read_only_install_caches_elsewhere(install, tmp_path, place):
    install.make_read_only()
    if place == "temporary":
        (tmp_path / "home").touch()
    assert [install.run(), install.run()] == [(10, True), (10, False)]
    assert len(list((tmp_path / place).rglob("*.nbc"))) == 1


@on_linux
def test_a_temporary_folder_that_others_can_write_to_is_not_used(install, tmp_path):
    install.make_read_only()
    (tmp_path / "home").touch()
    common = tmp_path / "temporary" / f"shoptwin.{os.getuid()}"
    common.mkdir()
    common.chmod(0o777)
    assert [install.run(), install.run()] == [(10, True), (10, True)]
    assert not list(common.iterdir())
