"""What is wrong with a user's input, where it stands, and what to do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input. Rows count as a spreadsheet shows them."""

    cause: str
    advice: str = ""
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        places = [
            self.file,
            self.row and f"row {self.row}",
            self.column and f"column {self.column}",
        ]
        where = ", ".join(str(place) for place in places if place)
        what = f"{self.cause}; {self.advice}" if self.advice else self.cause
        return f"{where}: {what}" if where else what


class InputError(ValueError):
    """Input that cannot be used, with every problem that was found in it."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def did_you_mean(name: str, known: Iterable[str], otherwise: str = "") -> str:
    """Advice that names the nearest known spelling, or `otherwise` where none is near."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), spellings, n=1)
    return f"did you mean {spellings[nearest[0]]}?" if nearest else otherwise
