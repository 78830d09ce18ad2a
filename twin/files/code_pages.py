"""Which Windows code page some text is in, where nothing but its letters can tell."""

import codecs
import locale
import math
import re
from contextlib import suppress

# A few accented names are too little for statistics. But under the right code page, and seldom
# under another, their letters all belong to one language.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçéèêëîïôùûüœ", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľĺňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıi̇öşüâ",),  # noqa: RUF001
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
_SIGNS = set("€£°µ±×²³§–—‘’“”„…«»·Ø\xa0")  # noqa: RUF001
_SIGN_IN_A_WORD = re.compile(r"(?<=[^\W\d])[£±²³§](?=[^\W\d])")
# A word in another script. A Latin word has plain letters among its accented ones.
_FOREIGN_WORD = re.compile(
    rb"[\x80-\xff]{5}|(?<![A-Za-z\x80-\xff])[\x80-\xff]{3,4}(?![A-Za-z\x80-\xff])"
)
_CYRILLIC_WORD = re.compile("[\\u0401-\\u042f]*[\\u0430-\\u0457№«»–]*")
_OTHER_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_ENOUGH_LETTERS = 400  # for statistics

# Each East Asian standard keeps its everyday characters together: their bytes, and their number.
_EVERYDAY = {
    "gbk": (re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"), 3755),
    "cp932": (re.compile(rb"[\x81-\x83\x88-\x98].", re.DOTALL), 2965),
    "cp949": (re.compile(rb"[\xa1\xb0-\xc8][\xa1-\xfe]"), 2350),
    "cp950": (re.compile(rb"[\xa1\xa4-\xc6].", re.DOTALL), 5401),
}
_RARITY = 200  # how much less likely any other character is
_DECISIVE_ODDS = 30


def likely_pages(sample: bytes) -> list[str]:
    """One code page, or several that fit alike, or none."""
    strays = {page: _strays(text, page) for page in _ALPHABETS if (text := _decoded(sample, page))}
    fitting = [page for page, count in strays.items() if not count]
    asian = _east_asian(sample)
    if _FOREIGN_WORD.search(sample):
        pages = _cyrillic(sample) + asian or fitting[:1] or _other_alphabets(sample)
    else:  # names from several Western languages are likelier than a near fit to another page
        pages = fitting[:1] or asian or list(strays)[:1]
    # Excel saves in the code page of its computer, which is probably this one.
    own = codecs.lookup(locale.getencoding()).name
    return [own] if own in fitting + pages else pages


def _strays(text: str, page: str) -> int:
    """How many of the letters are foreign to the language that has most of them."""
    letters = {c for c in "".join(set(text) - _SIGNS).lower() if not c.isascii()}
    letters.update(_SIGN_IN_A_WORD.findall(text))
    return min(len(letters - set(alphabet)) for alphabet in _ALPHABETS[page])


def _decoded(sample: bytes, page: str) -> str:
    with suppress(UnicodeError):
        return sample.decode(page)
    return ""


def _east_asian(sample: bytes) -> list[str]:
    """The pages under which the characters are mostly everyday ones, and not far less likely than
    under another."""
    chances = {}
    for page, (everyday, count) in _EVERYDAY.items():
        characters = [c.encode(page, "ignore") for c in set(_decoded(sample, page)) if c > "\x7f"]
        rare = sum(not everyday.fullmatch(character) for character in characters)
        if characters and 2 * rare <= len(characters):
            chances[page] = -len(characters) * math.log(count) - rare * math.log(_RARITY)
    least = max(chances.values(), default=0) - math.log(_DECISIVE_ODDS)
    return [page for page, chance in chances.items() if chance > least]


def _cyrillic(sample: bytes) -> list[str]:
    words = re.findall(r"[^\x00-\x7f]+", _decoded(sample, "cp1251"))
    is_short = sum(map(len, words)) < _ENOUGH_LETTERS
    return ["cp1251"] if words and is_short and all(map(_CYRILLIC_WORD.fullmatch, words)) else []


def _other_alphabets(sample: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    if sum(byte > 127 for byte in sample) < _ENOUGH_LETTERS:
        return [page for page in (*_OTHER_ALPHABETS, *_EVERYDAY) if _decoded(sample, page)]
    best = from_bytes(sample, cp_isolation=_OTHER_ALPHABETS).best()
    return [best.encoding] if best else []
