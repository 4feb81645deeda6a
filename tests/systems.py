"""What differs between the systems that the tests run on."""

import os
import sys

import pytest

WINDOWS = sys.platform == "win32"
posix = pytest.mark.skipif(WINDOWS, reason="needs POSIX's signals, FIFOs, links or names")


def native(text):
    """`text` with this system's separator in its paths."""
    return text.replace("/", os.sep)
