import subprocess

import pytest
import scipy.signal

import stem_native
from hosts.common import need
from signals import RATE

TEXT = (
    "Our ferry leaves the northern pier shortly after seven, unless fog keeps it in harbour. "
    "Passengers bringing bicycles should arrive early, because space on deck is limited. "
    "Tea, sandwiches and newspapers are sold upstairs, beside the purser's office."
)


@pytest.fixture
def speech(tmp_path):
    def spoken(voice):
        need("espeak-ng")
        subprocess.run(["espeak-ng", "-v", voice, "-w", tmp_path / "speech.wav", TEXT], check=True)
        samples, rate = stem_native.load(tmp_path / "speech.wav")
        return scipy.signal.resample_poly(samples[0], RATE, rate)

    return spoken
