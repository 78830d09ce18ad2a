import ast
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.packages import PACKAGES, packaged_files
from tests.places import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_the_wheel_holds_every_file_of_the_packages(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == packaged_files(ROOT)
    assert "scenarios/app/script/.streamlit/config.toml" in held


def test_the_dependencies_are_what_the_code_imports():
    on_the_host = [ROOT / name for name in PACKAGES if name != "firmware"]
    modules = {m for folder in on_the_host for p in folder.rglob("*.py") for m in imported_by(p)}
    owners = packages_distributions()
    used = names(owners[module][0] for module in modules - {*sys.stdlib_module_names, *PACKAGES})
    # Pydantic pins its own core, and Dask is an extra. Zoneinfo reads tzdata where it must.
    assert used - {"pydantic-core", "distributed"} == names(PROJECT["dependencies"]) - {"tzdata"}


def test_each_dependency_has_a_tested_version():
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines()
    pinned = names(line for line in lines if not line.startswith("#"))
    assert names([*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["dev"]]) <= pinned
