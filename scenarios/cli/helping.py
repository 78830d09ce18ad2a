"""The layout of `--help`: commands by topic, and options without typer's notation for types."""

import re
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup

# Such as [x>=1]. Whoever gives a number out of range is told the range.
_BOUNDS = r"[-+.\de<=]*x[<>]=?[-+.\de]+"
_RANGE = re.compile(rf" *\[{_BOUNDS}\]|; {_BOUNDS}|{_BOUNDS}; ")


class Topics(TyperGroup):
    def format_commands(self, _: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        topics: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            summary = (command.help or "").partition("\n")[0]
            topic = getattr(command, "rich_help_panel", "Commands")
            topics.setdefault(topic, []).append((name.ljust(width), summary))
        _write(topics, formatter)


class Command(TyperCommand):
    def collect_usage_pieces(self, _: Any) -> list[str]:
        return [*(name for name, _ in self._arguments()), "[OPTIONS]"]

    def format_options(self, context: Any, formatter: Any) -> None:
        options = (one for one in self.get_params(context) if not isinstance(one, TyperArgument))
        records = filter(None, (option.get_help_record(context) for option in options))
        rows = [(name, _RANGE.sub("", text)) for name, text in records]
        _write({"Arguments": self._arguments(), "Options": rows}, formatter)

    def _arguments(self) -> list[tuple[str, str]]:
        arguments = (one for one in self.params if isinstance(one, TyperArgument))
        return [(str(one.metavar), str(one.help)) for one in arguments]


def _write(sections: dict[str, list[tuple[str, str]]], formatter: Any) -> None:
    for title, rows in sections.items():
        if rows:
            with formatter.section(title):
                formatter.write_dl(rows)
