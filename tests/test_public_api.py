import inspect
import re
from importlib import import_module

import pytest

from tests.docs.pages import prose_of

PACKAGES = ("twin", "optimizers", "scenarios")
# Each row of the page begins as `twin.price(plant, schedule)` or `twin.Plant`.
ROWS = re.findall(r"^\| `(\w+)\.(\w+)(?:\((.*?)\))?` \| .+ \|$", prose_of("api.md"), re.MULTILINE)


@pytest.mark.parametrize("package", PACKAGES)
def test_what_is_exported_exists_and_is_what_the_manual_lists(package):
    module = import_module(package)
    listed = [name for home, name, _ in ROWS if home == package]
    assert sorted(listed) == sorted(module.__all__)
    assert all(callable(getattr(module, name)) for name in listed)


def test_the_manual_gives_each_function_its_first_arguments():
    for package, name, arguments in ROWS:
        shown = re.findall(r"\w+", arguments)
        if shown:
            real = inspect.signature(getattr(import_module(package), name)).parameters
            assert shown == list(real)[: len(shown)], name
