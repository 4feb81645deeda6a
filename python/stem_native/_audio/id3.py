"""Finding ID3v2 tags, which turn up before audio of any format and between joined files."""

import re

HEADER = re.compile(rb"ID3[\x02-\x04]\x00.[\x00-\x7f]{4}", re.DOTALL)
HEADER_BYTES = 10

_HAS_FOOTER = 0x10


def tag_end(header: re.Match[bytes]) -> int:
    """Where the tag with this header ends, in the bytes that were searched and those after."""
    version, _, flags, *digits = header[0][3:]
    size = sum(digit << 7 * place for place, digit in enumerate(reversed(digits)))
    has_footer = version == 4 and flags & _HAS_FOOTER
    return header.end() + size + (HEADER_BYTES if has_footer else 0)
