"""Opening a file or a pipe with FFmpeg, which is allowed to open nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import av
from av.container import InputContainer

from .._errors import StemError

# Containers that hold their own audio. Playlists and scripts, which name other files and hosts,
# are left out.
_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,dtshd,eac3,flac,flv,iff,loas,matroska,mov,mp3,"
    "mpc,mpc8,mpeg,mpegts,mxf,nut,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)


class _Interrupted(Exception):
    """Carries Ctrl-C through PyAV, which would take it for the end of the input."""


class Pipe:
    """A pipe from which `head` has been read already."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head, self._rest = head, rest

    def read(self, size: int) -> bytes:
        try:
            data, self._head = self._head[:size], self._head[size:]
            return data or self._rest.read1(size)
        except KeyboardInterrupt:
            raise _Interrupted from None


@contextmanager
def open_container(source: str | Pipe, *, ignore_length: bool = False) -> Iterator[InputContainer]:
    is_pipe = isinstance(source, Pipe)
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none" if is_pipe else "file"}
    if ignore_length or is_pipe:  # a program that writes WAV to a pipe has to make the length up
        options["ignore_length"] = "1"
    # The prefix keeps a name such as "http://host/song.mp3" local.
    file: Any = source if is_pipe else f"file:{source}"
    try:
        with av.open(
            file, "r", container_options=options, metadata_errors="surrogateescape"
        ) as container:
            yield container
    except _Interrupted:
        raise KeyboardInterrupt from None
    except av.FFmpegError as error:
        raise StemError("not audio in a known format, or too damaged to read") from error


def container_name(container: InputContainer) -> str:
    return container.format.name.partition(",")[0]
