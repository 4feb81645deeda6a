"""Finding ID3v2 tags, which turn up before a WAV and between joined MP3s."""

import re

HEADER = re.compile(rb"ID3[\x02-\x04]\x00.[\x00-\x7f]{4}", re.DOTALL)


def tag_end(header: re.Match[bytes]) -> int:
    """Where the tag with this header ends, in the bytes that were searched and those after."""
    size = sum(byte << 7 * place for place, byte in enumerate(reversed(header[0][6:])))
    return header.end() + size
