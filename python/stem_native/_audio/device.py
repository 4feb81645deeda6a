"""Audio from a sound card."""

from collections.abc import Iterator
from contextlib import contextmanager

from .._errors import StemError, import_extra
from .stream import Audio, Samples

BLOCK_FRAMES = 256


@contextmanager
def open_device(name: str, sample_rate: int | None, channels: int | None) -> Iterator[Audio]:
    """`name` is a device's number or part of its name, or empty for the default."""
    try:
        sounddevice = import_extra("sounddevice", "live")
    except OSError as error:
        raise StemError(f"{error}; on Debian or Ubuntu, install libportaudio2") from error
    device = int(name) if name.isdecimal() else name or None
    try:
        facts = sounddevice.query_devices(device, "input")
    except (ValueError, sounddevice.PortAudioError) as error:
        inputs = [
            f"{d['index']} {d['name']!r}"
            for d in sounddevice.query_devices()
            if d["max_input_channels"]
        ]
        raise StemError(
            f"no one input has this name; there are: {', '.join(inputs) or 'none'}"
        ) from error
    rate = sample_rate or round(facts["default_samplerate"])
    channels = channels or min(facts["max_input_channels"], 2)
    try:
        with sounddevice.InputStream(
            rate, device=device, channels=channels, dtype="float32"
        ) as card:

            def blocks() -> Iterator[Samples]:
                while True:
                    yield card.read(BLOCK_FRAMES)[0].T

            yield Audio(rate, channels, blocks())
    except sounddevice.PortAudioError as error:
        raise StemError(str(error.args[0])) from error
