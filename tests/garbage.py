"""What the fuzzing tests feed to parsers."""

import math

ABSURD = [
    *(None, True, [], {}, [[[[]]]], "", " ", "\0", "\x1b[2J", "\ud800", "x" * 300, "1e999"),
    *(math.nan, math.inf, -math.inf, -1, 0, 0.5, 1e-320, 1e29, 1e300, 2**32 - 1, 2**63, 10**400),
    *(32_503_679_999, 32_503_679_999_000, 253_402_300_799_000),  # the ends of 2999 and of 9999
]
_PIECES = [b"\0", b"\xff", b'"', b",", b";", b"\n", b"-", b":", b"[", b"9" * 25, b"e99", b"nan"]


def mutated(data, draw):
    """The bytes with one to three runs of them lost, doubled or written over."""
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(data) + 1)
        end = start + draw.choice([0, 1, 1, 4, 20])
        middle = draw.choice([b"", 2 * data[start:end], draw.randbytes(1), draw.choice(_PIECES)])
        data = data[:start] + middle + data[end:]
    return data
