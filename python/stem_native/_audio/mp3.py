"""Following the chain of an MP3's frames, each of whose headers gives its size."""

from functools import cache

from .inputs import Part

_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_LOW_RATE_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_RATES = (44100, 48000, 32000)
# By the first two bytes, less the bit for a checksum: MPEG-1, 2 and 2.5.
_RATE_DIVISORS = {0xFFFA: 1, 0xFFF2: 2, 0xFFE2: 4}
HEAD_BYTES = 3


def is_unbroken(part: Part) -> bool:
    """Whether `part` holds whole Layer III frames and nothing else."""
    data, start = b"", 0
    for chunk in part.chunks():
        data, start = data[start:] + chunk, max(start - len(data), 0)
        last = len(data) - HEAD_BYTES
        while start <= last:
            if not (size := frame_bytes(data[start : start + HEAD_BYTES])):
                return False
            start += size
    return start == len(data)


@cache
def frame_bytes(head: bytes) -> int:
    """The size of the frame that starts so, or 0 if none does."""
    divisor = _RATE_DIVISORS.get(int.from_bytes(head[:2], "big") & ~1)
    bit_rate, rate, padding = head[2] >> 4, head[2] >> 2 & 3, head[2] >> 1 & 1
    if divisor is None or rate == len(_RATES):
        return 0
    samples, kilobits = (1152, _KILOBITS) if divisor == 1 else (576, _LOW_RATE_KILOBITS)
    size = samples * kilobits[bit_rate] * 125 * divisor // _RATES[rate]
    return size and size + padding
