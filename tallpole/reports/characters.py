"""Text made safe to show, in the characters that a stream has."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_PLAIN_SIGNS = {"×": "x", "÷": "/"}


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def encoding_of(stream: object) -> str:
    return getattr(stream, "encoding", None) or "utf-8"


def encodable(text: str, encoding: str) -> str:
    r"""A sentence for a stream that lacks some characters. Signs become plain ones, and the rest are spelt out.

    >>> print(encodable("2 × Ψ", "ascii"))
    2 x \u03a8
    """
    for sign, plain in _PLAIN_SIGNS.items():
        if not can_encode(sign, encoding):
            text = text.replace(sign, plain)
    return escaped(text, encoding)


def escaped(text: str, encoding: str) -> str:
    return text.encode(encoding, "backslashreplace").decode(encoding)


def can_encode(text: str, encoding: str) -> bool:
    return escaped(text, encoding) == text
