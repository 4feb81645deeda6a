"""The BPM in a file's tags. mutagen is GPL, so it is an extra, and nothing else imports it."""

import os
import shutil
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from .._audio import open_audio
from .._audio.containers import container_name, open_container
from .._audio.files import is_pipe, open_binary
from .._errors import StemError, describe, import_extra
from .._writing.replace import replacing

# The field that players read, by FFmpeg's name for the container.
_FIELDS = {"mp3": "TBPM", "wav": "TBPM", "aiff": "TBPM", "flac": "BPM", "ogg": "BPM", "mov": "tmpo"}
_ID3V1_BYTES = 128
_UNSAFE = "its header does not match its contents, so it cannot be tagged safely"


def require_mutagen() -> None:
    import_extra("mutagen", "tag")


class TaggedFile:
    """A file that can hold a BPM. `bpm` is the text of the one that it holds, or None."""

    def __init__(self, path: str) -> None:
        self._path = path
        with self._naming_the_file():
            if is_pipe(path):
                raise StemError("a pipe cannot be tagged")
            with open_binary(path) as file:  # FFmpeg would not say why it cannot be opened
                magic = file.read(4)
            if not magic:
                raise StemError("the file is empty")
            if magic == b"RF64":
                raise StemError("an RF64 file cannot be tagged")
            with open_container(path) as container:
                self._kind = container_name(container)
            if self._kind not in _FIELDS:
                raise StemError("only MP3, WAV, AIFF, FLAC, Ogg, Opus and M4A files can be tagged")
            self.field = _FIELDS[self._kind]
            self.bpm = self._read(path)

    def spelled(self, bpm: float) -> str:
        """`bpm` as this file's field holds it."""
        return f"{bpm:.2f}" if self.field == "BPM" else str(int(bpm + 0.5))

    def write(self, bpm: float) -> None:
        """Tag a copy, check it, and only then let it take the file's place."""
        text = self.spelled(bpm)
        with replacing(self._path) as draft:
            shutil.copyfile(self._path, draft)
            with self._naming_the_file():
                self._save(draft, text)
                if self.field == "BPM" and _comments(self._path) - _comments(str(draft)):
                    raise StemError("its other tags are not valid UTF-8, and would be spoiled")
                is_intact = self._checksum(str(draft)) == self._checksum(self._path)
                if not is_intact or self._read(str(draft)) != text:
                    raise StemError(_UNSAFE)
        self.bpm = text

    def _checksum(self, path: str) -> int:
        """A checksum of the audio, which the tags do not enter into."""
        checksum = 0
        if self._kind in ("wav", "aiff"):  # all of the samples, whatever the header says
            with open_audio(path) as audio:
                for block in audio.blocks:
                    checksum = zlib.crc32(block.T.tobytes(), checksum)
        else:
            with open_container(path) as container:
                for packet in container.demux(container.streams.audio):
                    checksum = zlib.crc32(bytes(packet), checksum)
        return checksum

    def _read(self, path: str) -> str | None:
        tags = self._load(path)
        values = tags.get(self.field) or [""]
        text = str(values[0]).strip()
        return text if text.strip("0.,") else None  # some programs write 0 for "not known"

    def _save(self, path: Path, text: str) -> None:
        tags = self._load(str(path))
        if self.field != "TBPM":
            tags[self.field] = [int(text) if self.field == "tmpo" else text]
            tags.save()
            return
        tags["TBPM"] = _mutagen("id3").TBPM(encoding=0, text=[text])
        version = 4 if tags.version >= (2, 4) else 3
        with path.open("rb+") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - _ID3V1_BYTES, 0))
            tail = file.read()
            file.seek(0)
            tags.save(file, v2_version=version, v23_sep=None)
            if self._kind == "mp3" and tail.startswith(b"TAG"):
                file.seek(-_ID3V1_BYTES, os.SEEK_END)
                file.write(tail)  # mutagen has rewritten the ID3v1 tag from the newer one

    def _load(self, path: str) -> Any:
        if self.field == "TBPM":
            return self._load_id3(path)
        if self._kind != "ogg":
            return (
                _mutagen("flac").FLAC(path) if self._kind == "flac" else _mutagen("mp4").MP4(path)
            )
        codecs = ("OggVorbis", "OggOpus", "OggFLAC", "OggSpeex", "OggTheora")
        kinds = [getattr(_mutagen(codec.lower()), codec) for codec in codecs]
        if (tags := import_module("mutagen").File(path, options=kinds)) is None:
            raise StemError("this kind of Ogg stream cannot be tagged")
        return tags

    def _load_id3(self, path: str) -> Any:
        """A 2.3 or 2.4 tag exactly as it is; an older one, or none, as 2.3."""
        tags = self._parse_id3(path)
        if tags.version < (2, 3):
            tags.update_to_v23()
        elif tags.version < (2, 4) or not tags.f_unsynch:  # such frames need their old header
            tags = self._parse_id3(path, known_frames=_OnlyBpm(_mutagen("id3").Frames))
        return tags

    def _parse_id3(self, path: str, **options: Any) -> Any:
        id3 = _mutagen("id3")
        if self._kind == "mp3":
            with open_binary(path) as file:
                has_v2 = file.read(3) == b"ID3"
            try:
                return id3.ID3(path, translate=False, load_v1=not has_v2, v2_version=3, **options)
            except id3.ID3NoHeaderError:
                tags = id3.ID3()
        else:
            kind = _mutagen("wave").WAVE if self._kind == "wav" else _mutagen("aiff").AIFF
            sound = kind(path, translate=False, load_v1=False, **options)
            if sound.tags is not None:
                return sound.tags
            sound.add_tags()
            tags = sound.tags
        tags.version = (2, 3, 0)
        return tags

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except (StemError, OSError) as error:
            raise StemError(f"{self._path}: {describe(error)}") from error
        except struct.error as error:  # a size overflows, as in a WAV that was written to a pipe
            raise StemError(f"{self._path}: {_UNSAFE}") from error
        except Exception as error:  # on a damaged tag, mutagen raises more kinds than its own
            raise StemError(f"{self._path}: cannot be tagged: {describe(error)}") from error


class _OnlyBpm(dict[str, Any]):
    """The kinds of ID3 frame, of which mutagen may recognise all but parse only TBPM.

    It keeps an unparsed frame byte for byte, where it would drop, merge or respell an odd one.
    """

    def __getitem__(self, name: str) -> Any:
        if name != "TBPM":
            raise KeyError(name)
        return super().__getitem__(name)


def _comments(path: str) -> set[tuple[str, str]]:
    """The Vorbis comments besides the BPM, as FFmpeg reads them."""
    with open_container(path) as container:
        places = [container.metadata, *(stream.metadata for stream in container.streams.audio)]
    return {item for place in places for item in place.items() if item[0].upper() != "BPM"}


def _mutagen(module: str) -> Any:
    return import_extra(f"mutagen.{module}", "tag")
