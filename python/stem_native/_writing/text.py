"""Keeping users' text, such as file names, harmless wherever it is written."""

import re

# Bytes of a name that are not UTF-8, which Python holds as lone surrogates.
_UNDECODED = re.compile("[\ud800-\udfff]")
# What moves a terminal's cursor, starts a new line or reverses the order of the text.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def well_formed(text: str) -> str:
    r"""`text` as valid Unicode: a byte that is not UTF-8 is spelled out, as in "caf\xe9"."""
    return _UNDECODED.sub(_escape, text)


def printable(text: str) -> str:
    r"""`text` for a terminal: well formed, and with control characters spelled out, as "\x1b"."""
    return _CONTROLS.sub(_escape, well_formed(text))


def spreadsheet_cell(text: str) -> str:
    """`text` for a CSV: printable, and with an apostrophe before what would be a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    if 0xDC80 <= code <= 0xDCFF:
        code -= 0xDC00
    return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"
