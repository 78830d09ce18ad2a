"""Looking up a name that a user typed, or that a spreadsheet took for a number."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from twin.files.values import header_key, quoted
from twin.problems import did_you_mean

_NUMERAL = re.compile(r"([0-9]+)(?:[.,]0+)?")
_SCIENTIFIC = re.compile(r"([1-9])(?:[.,]([0-9]+))?[Ee]\+([0-9]{2})")
_LONGEST_IN_FULL = 11  # digits. Excel saves a longer number to CSV as 1.23457E+11
_BRACKETED = re.compile(r"([^(\[]+)[(\[]([^)\]]*)[)\]]")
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
            self._by_number[as_number(name)].append(name)

    def find(self, name: str) -> str:
        """The name as it is known. Excel turns 00123 into 123, so that is found too.

        An unknown name raises LookupError with a cause and advice.
        """
        if name in self._known:
            return name
        if len(alike := self._by_number.get(as_number(name), [])) == 1:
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


def as_number(name: str) -> str:
    """123 for 00123, 123.0 and 1.23E+02, which a spreadsheet takes for one. Else the name."""
    plain = name if name.isascii() else unicodedata.normalize("NFKC", name)
    if numeral := _NUMERAL.fullmatch(plain):
        return numeral[1].lstrip("0") or "0"
    if (found := _SCIENTIFIC.fullmatch(plain)) and not has_lost_digits(plain):
        decimals, places = (found[2] or "").rstrip("0"), int(found[3])
        if len(decimals) <= places:
            return found[1] + decimals.ljust(places, "0")
    return name


def has_lost_digits(name: str) -> bool:
    """Whether a name is a long number that a spreadsheet has rounded."""
    found = _SCIENTIFIC.fullmatch(name)
    return bool(found and int(found[3]) >= max(_LONGEST_IN_FULL, len(found[2] or "") + 1))


def without_unit(header: str) -> tuple[str, str]:
    """`Value` and `EUR`, of `Value (EUR)`. A header without brackets has no unit."""
    found = _BRACKETED.fullmatch(header)
    return (found[1].strip(), found[2].strip()) if found else (header, "")


def near_miss(name: str, known: Iterable[str]) -> str | None:
    """The known header, key or table that a name is probably a slip for."""
    keys = {header_key(candidate): candidate for candidate in known}
    key = header_key(without_unit(name)[0])
    stems = {_FILLERS.sub("", candidate): candidate for candidate in keys}
    anagrams = [candidate for candidate in keys if sorted(candidate) == sorted(key)]
    close = anagrams or get_close_matches(key, keys, n=1, cutoff=0.8)
    found = close[0] if close else stems.get(_FILLERS.sub("", key) or key)
    return keys[found] if found else None
