"""Looking up a name that a user typed, or that a spreadsheet took for a number."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from twin.files.table import header_key
from twin.files.values import quoted
from twin.problems import did_you_mean

_NUMERAL = re.compile(r"0*(\d+)(?:[.,]0+)?")
_MOST_COMPARISONS = 200_000  # a suggestion compares the name with every known one
_FILLERS = re.compile(r"(date|time|minutes|mins?|hours|name|id|number|no|size|s)$")


class Names:
    """The known names of one `kind` of thing, such as machines."""

    def __init__(self, kind: str, known: Iterable[str], advice: str) -> None:
        self._kind, self._advice = kind, advice
        self._known = dict.fromkeys(known)
        self._suggestions: dict[str, str] = {}
        self._by_number = defaultdict(list)
        for name in self._known:
            if numeral := _NUMERAL.fullmatch(name):
                self._by_number[numeral[1]].append(name)

    def find(self, name: str) -> str:
        """The name as it is known. Excel turns 00123 into 123, so that is found too.

        An unknown name raises LookupError with a cause and advice.
        """
        if name in self._known:
            return name
        numeral = _NUMERAL.fullmatch(name)
        if numeral and len(alike := self._by_number[numeral[1]]) == 1:
            return alike[0]
        affordable = len(self._suggestions) * len(self._known) < _MOST_COMPARISONS
        if affordable and name not in self._suggestions:
            parts = re.split(r"\s*[,;]\s*", name)
            if all(part in self._known for part in parts):
                self._suggestions[name] = "separate the names of a list with |"
            else:
                self._suggestions[name] = did_you_mean(name, self._known, self._advice)
        cause = f"there is no {self._kind} {quoted(name)}"
        raise LookupError(cause, self._suggestions.get(name, self._advice))


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known header, key or table that a name is probably a slip for."""
    keys = {header_key(candidate): candidate for candidate in known}
    key = header_key(name)
    stems = {_FILLERS.sub("", candidate): candidate for candidate in keys}
    anagrams = [candidate for candidate in keys if sorted(candidate) == sorted(key)]
    close = anagrams or get_close_matches(key, keys, n=1, cutoff=0.8)
    found = close[0] if close else stems.get(_FILLERS.sub("", key) or key)
    return keys[found] if found else None
