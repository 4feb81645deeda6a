"""Knowing the files that `beats` writes, which are all that it may replace."""

import re

from .._writing.guard import Kind

_STARTS = [
    rb"[\d\s.+-]*\Z",  # times, with places in the bar or Audacity's labels
    rb"time,position,bar\s",
    rb'\{"file": "(?:[^"\\]|\\.)*", "bpm": .*\s*\Z',  # more lines would be a library's results
    rb'\{\s*"(file_metadata|annotations)"',
    rb"<\?xml[^>]*>\s*<!DOCTYPE sonic-visualiser>",
    rb"MThd",
]
BEATS = Kind("a file of beats", re.compile(b"|".join(_STARTS)).match, head_bytes=1 << 24)

# A WAV file without this mark may be someone's music.
CLICKS_MARK = "stem-tempo clicks"
CLICKS = Kind("a file that --click wrote", lambda head: CLICKS_MARK.encode() in head)
