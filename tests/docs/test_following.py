"""A wrong page must fail, or the tests of the right ones show nothing."""

import pytest

from tests.docs import commands
from tests.docs.following import follow
from tests.docs.pages import PAGES


@pytest.mark.parametrize(
    ("language", "code", "complaint"),
    [
        ("sh", "shoptwin check absent", "absent"),
        ("sh", "shoptwin dance", "no command dance"),
        ("sh", "shoptwin app --colour red", "No such option"),
        ("sh", "sudo /opt/shoptwin/bin/shoptwin status --stor shop.db", "No such option"),
        ("sh", "python -m benchmarks.absent", "no benchmarks.absent"),
        ("sh", "python benchmarks/plants.py", "must be listed"),
        ("console", "$ shoptwin check my-plant\nAll is well.", "printed"),
        ("python", "from twin import absent", "cannot import"),
        ("csv", "machine", "must name its file"),
        ("", "shoptwin demo", "must name a language"),
    ],
)
def test_a_wrong_block_fails(language, code, complaint, tmp_path, monkeypatch):
    page = tmp_path / "wrong.md"
    page.write_text(f"Type this:\n\n```{language}\n{code}\n```\n", encoding="utf-8")
    monkeypatch.setitem(PAGES, page.name, page)
    with pytest.raises(Exception, match=complaint):
        follow(page.name, tmp_path)


def test_a_pages_address_never_reaches_a_command(monkeypatch):
    monkeypatch.setattr(commands, "run", lambda *arguments: arguments)
    given = commands.run_short(["shoptwin", "watch", "mqtt://office:1883"], lambda: "ours")
    assert given == ("watch", "ours", "--for", 1)
    with pytest.raises(AssertionError, match="only a broker"):
        commands.run_short(["shoptwin", "watch", "socket://office:7000"], lambda: "ours")
