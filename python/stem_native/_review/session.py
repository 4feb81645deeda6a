"""What the page shows and changes: the list of songs, and the few that are open."""

import os
import threading
from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

from .._audio.sources import expanded
from .._corrections import Corrections
from .._errors import StemError, check_choice, check_number
from .._library.job import AnalysisJob
from .._library.mends import Mend, Mends
from .._library.rows import Summary, summary
from .._mending import Song
from .._tags.description import describe_track
from .._writing.text import printable
from .sound import CHUNK_SECONDS, Sound

_OPEN_SONGS = 4  # the one that is playing, the next, and two to go back to
_STEPS = ("correct", "half", "double", "shift", "accept", "reset", "undo")

Json = dict[str, Any]


class Deck:
    """An open song, with its sound and the network's activations."""

    def __init__(self, file: str, mends: Mends, job: AnalysisJob) -> None:
        self._song, self._lock = Song(file, mends, job), threading.Lock()
        self._sound: Sound | None = None
        self._track = describe_track(expanded(file))

    @property
    def sound(self) -> Sound:
        with self._lock:
            if self._sound is None:
                self._song.listen((sound := Sound()).tap)
                self._sound = sound
            return self._sound

    def state(self) -> Json:
        sound = self.sound
        with self._lock:
            stored = self._song.stored()
            mend = stored or self._song.unmended()
        # Until it is accepted, a mended grid shows the doubts that the tracker still has.
        grid = mend.trusted if mend.is_accepted else mend.grid
        return {
            "entry": _entry(self._song.file, summary(grid), stored),
            "title": printable(self._track.title),
            "artist": printable(self._track.artist),
            "grid": grid.to_dict() | {"tempo_curve": [], "positions": grid.positions.tolist()},
            "corrections": asdict(mend.corrections),
            "canUndo": self._song.can_undo,
            "sound": {
                "rate": sound.sample_rate,
                "channels": sound.channels,
                "frames": sound.frames,
                "hop": sound.hop,
                "chunk": CHUNK_SECONDS * sound.sample_rate,
            },
        }

    def take(self, step: object, facts: Corrections, time: object) -> None:
        """Do one step, and store it."""
        check_choice("step", step, _STEPS)
        song = self._song
        with self._lock:
            if step == "undo":
                song.undo()
            elif step == "reset":
                song.reset()
            elif step == "accept":
                song.keep(replace(song.current(), is_accepted=True))
            elif step == "correct":
                song.keep(song.corrected(song.current(), facts))
            elif step == "shift":
                song.keep(song.shifted(song.current(), check_number("time", time, 0)))
            else:
                song.keep(song.scaled(song.current(), 0.5 if step == "half" else 2))


class Session:
    """The page knows a song only by its place in `entries`, so it can ask for no other file."""

    def __init__(
        self, songs: Iterable[tuple[str, Summary, Mend | None]], mends: Mends, job: AnalysisJob
    ) -> None:
        listed = [(_entry(file, found, mend), file) for file, found, mend in songs]
        listed.sort(key=lambda pair: (not pair[0]["doubt"], pair[0]["sureness"]))
        self.entries = [entry for entry, _ in listed]
        self.deck = lru_cache(_OPEN_SONGS)(lambda index: Deck(listed[index][1], mends, job))

    @property
    def to_check(self) -> int:
        return sum(bool(entry["doubt"]) for entry in self.entries)

    def state(self, index: int) -> Json:
        state = self.deck(index).state()
        self.entries[index] = state["entry"]
        return state

    def take(self, index: int, request: Json) -> Json:
        try:
            facts = Corrections(**request.get("facts", {}))
        except TypeError as error:
            raise StemError("facts must be the arguments of Corrections") from error
        self.deck(index).take(request.get("step"), facts, request.get("time"))
        return self.state(index)


def _entry(file: str, found: Summary, mend: Mend | None) -> Json:
    """A song's line in the list."""
    folder, name = os.path.split(printable(file))
    return {
        "name": name,
        "folder": folder,
        "bpm": found.bpm and round(found.bpm, 2),
        "metre": found.metre,
        "doubt": "" if mend else found.doubt,
        "sureness": round(found.sureness, 3),
        "status": "" if mend is None else "accepted" if mend.is_accepted else "mended",
    }
