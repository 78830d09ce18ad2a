"""Follows a page as its reader would: block by block, in an empty folder.

| block       | is                                                                    |
|-------------|-----------------------------------------------------------------------|
| `csv, toml` | saved under the name that the paragraph before it gives               |
| `sh`        | run line by line, cut short as `commands.py` says, and must succeed   |
| `console`   | one command after `$`, which must print just what the page shows      |
| `python`    | run as it stands, and keeps the names of the page's earlier blocks    |
| `text, ini` | passed over                                                           |

Files that a page names but does not show come from `givens.py`. No address on a page is contacted.
"""

from contextlib import ExitStack, chdir
from functools import cache

from tests.broker import Mosquitto
from tests.docs import commands
from tests.docs.givens import FIRST_PLAN, provide
from tests.docs.pages import PAGES, blocks_of

# Each group has a test file of its own, so that they can run side by side.
LIVE = ["boards.md", "service.md", "shadow.md", "sources.md"]
STUDIES = ["api.md", "backtest.md", "replay.md", "whatif.md"]
OTHERS = [page for page in PAGES if page not in LIVE + STUDIES]


def follow(page, folder):
    with ExitStack() as stack:
        stack.enter_context(chdir(folder))
        own_broker = cache(lambda: stack.enter_context(Mosquitto(folder / "broker")).url)
        reader = _Reader(own_broker, has_givens=page != FIRST_PLAN)
        for block in blocks_of(page):
            try:
                reader.take(block)
            except Exception as error:
                error.add_note(f"in the block at line {block.line} of {page}")
                raise


class _Reader:
    def __init__(self, own_broker, has_givens):
        self._own_broker, self._has_givens = own_broker, has_givens
        self._python_names = {}

    def take(self, block):
        match block.language:
            case "csv" | "toml":
                self._save(block)
            case "sh":
                for words in filter(None, map(commands.words_of, block.code.splitlines())):
                    self._type(words)
            case "console":
                self._compare(block.code)
            case "python":
                assert "://" not in block.code, "an address in Python has no stand-in"
                self._provide(block.code)
                exec(block.code, self._python_names)
            case other:
                assert other in ("text", "ini"), "a block must name a language that is known here"

    def _save(self, block):
        self._provide(str(block.file.parent))
        block.file.parent.mkdir(exist_ok=True)
        block.file.write_text(block.code, encoding="utf-8")

    def _type(self, words):
        commands.parse(words)
        if commands.is_run(words):
            outcome = self._run(words)
            assert outcome.code == 0, f"{' '.join(words)}\n{outcome.stdout}{outcome.stderr}"

    def _compare(self, code):
        line, _, shown = code.removeprefix("$ ").partition("\n")
        words = commands.words_of(line)
        assert commands.is_run(words)
        printed = self._run(words).stdout
        assert printed == shown, f"{line} printed:\n{printed}"

    def _run(self, words):
        self._provide(" ".join(words))
        return commands.run_short(words, self._own_broker)

    def _provide(self, code):
        if self._has_givens:
            provide(code)
