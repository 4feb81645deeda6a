"""One recording as an MP3 with each kind of header, and where a click lies in some audio."""

import io
import struct

import av
import numpy as np

from signals import RATE, click

HEADERS = ("none", "xing", "ffmpeg", "lame-bad-checksum", "lame", "vbri")


def mp3_with(header, samples, rate=RATE):
    """FFmpeg writes the header and its checksum, under LAME's name if we ask it to."""
    options = {"id3v2_version": "0", "write_xing": str(int(header != "none"))}
    with av.open(out := io.BytesIO(), "w", format="mp3", options=options) as file:
        stream = file.add_stream("libmp3lame", rate=rate, layout="stereo")
        stream.metadata["encoder"] = "Lavc61.3" if header == "ffmpeg" else "LAME3.100"
        frame = av.AudioFrame.from_ndarray(np.float32([samples, samples]), "fltp", "stereo")
        frame.sample_rate, frame.pts = rate, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    data = bytearray(out.getvalue())
    name, xing = data.find(b"LAME"), max(data.find(b"Info", 0, 40), data.find(b"Xing", 0, 40))
    if header == "lame-bad-checksum":
        data[name + 35] ^= 1
    elif header == "xing":
        data[name : name + 36] = bytes(36)
    elif header == "vbri":
        frames = int.from_bytes(data[xing + 8 : xing + 12], "big")
        data[4 : name + 36] = bytes(name + 32)
        struct.pack_into(">4s3H2I4H", data, 36, b"VBRI", 1, 576, 75, len(data), frames, 0, 1, 2, 1)
    return bytes(data)


def click_time(samples, rate):
    """The time of the one click in mono `samples`."""
    return np.correlate(samples, click(rate), "valid").argmax() / rate
