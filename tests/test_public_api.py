import re
from importlib import import_module

import pytest

from tests.cli import run
from tests.places import ROOT

PACKAGES = ("twin", "optimizers", "scenarios")


@pytest.mark.parametrize("package", PACKAGES)
def test_what_is_exported_exists_and_is_what_the_manual_lists(package):
    module = import_module(package)
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    table = page.split(f"| `{package}` |")[1].split("\n\n")[0]
    listed = re.findall(r"`(\w+)`", " ".join(row.split("|")[1] for row in table.splitlines()[1:]))
    assert sorted(listed) == sorted(module.__all__)
    assert all(callable(getattr(module, name)) for name in listed)


@pytest.mark.parametrize("page", ["api.md", "replanning.md"])
def test_the_example_runs_on_the_starter_workbook(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("init", "my-plant.xlsx").code == 0
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
    names = {}
    exec(example, names)
    assert names["plant"].orders
