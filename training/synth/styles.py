"""Accompaniments in some 260 styles, which MMA writes over random chords as MIDI files.

`python -m training.synth.styles DATA/mma` makes them. It needs Debian's `mma`.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import mido
import numpy as np
from numpy.random import Generator

LIBRARY = Path("/usr/share/mma/lib")
FILES, SECONDS = 600, 40
# Clicks, fragments, and styles whose beat is in doubt.
LEFT_OUT = r"metronome|none|count\.|intro|ending|ambient|afro-cuban|blues34|alexis/|zoom/mide"


class Feel(NamedTuple):
    slowest: int  # in beats a minute, as a listener counts them
    fastest: int
    signature: tuple[int, int] = (4, 4)  # of one of MMA's bars


# The first pattern that is in a style's path decides. MMA writes 2/4 as a fast 4/4.
FEELS = {
    "68march": Feel(100, 126, (6, 8)),
    "68swing": Feel(60, 90, (6, 8)),
    "68": Feel(50, 72, (6, 8)),
    "128|slowrock": Feel(54, 80, (12, 8)),
    "54": Feel(130, 180, (5, 4)),
    "vienese|fast.*waltz|frenchwaltz": Feel(150, 192, (3, 4)),
    "jazzwaltz|broadwaywaltz": Feel(115, 175, (3, 4)),
    "waltz|34": Feel(80, 135, (3, 4)),
    "stdlib/(polka|bluegrass|merengue)": Feel(104, 130, (2, 4)),
    "stdlib/samba": Feel(92, 108, (2, 4)),
    "quickstep|bebop|fast(swing|bigband)|charleston|gypsy|dixie|jive": Feel(160, 202),
    "stdlib/(salsa|mambo)|twi|bog+ie|boogie|zydeco|dnb|stdlib/ska": Feel(135, 185),
    "slow|ballad|bald|lullaby|serenade|hymn|triphop": Feel(62, 96),
    "tango|chacha|march|foxtrot|polka|house|techno|trance|rave|dance|disco": Feel(112, 136),
    "16|zoom/(punk|bossa)|funk|hip|reggae|r[+n]?b|bolero|fusion|samba|salsa|mambo": Feel(80, 112),
    "swing|jazz|bigband|broadway|showtune|bossa|[56]0s": Feel(108, 165),
    "": Feel(88, 138),
}
ROOTS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
# Each chord of a key, with the commonest first: semitones above the tonic, its triad, its seventh.
MAJOR = ((0, "", "M7"), (7, "", "7"), (5, "", "6"), (9, "m", "m7"), (2, "m", "m7"), (4, "m", "7"))
MINOR = ((0, "m", "m7"), (7, "7", "7"), (5, "m", "m7"), (8, "", "M7"), (10, "", "7"), (3, "", "6"))
SHARES = (0.26, 0.22, 0.2, 0.13, 0.12, 0.07)
LEADS = ("Violin", "Flute", "Clarinet", "Trumpet", "TenorSax", "Accordion", "Piano1", "VoiceOohs")


def grooves(style: Path) -> list[str]:
    """Its variations, but for those that start, end or interrupt a piece."""
    names = re.findall(r"(?im)^\s*DefGroove\s+(\S+)", style.read_text("latin-1"))
    return [name for name in names if not re.search(r"(?i)intro|end|fill|break", name)]


def write(style: Path, file: Path, rng: Generator) -> bool:
    """One piece, unless MMA refuses it."""
    name = style.relative_to(LIBRARY).with_suffix("").as_posix()
    feel = next(feel for pattern, feel in FEELS.items() if re.search(pattern, name.lower()))
    count, value = feel.signature
    beats = count // 3 if value == 8 else count
    bar_seconds = beats * 60 / rng.uniform(feel.slowest, feel.fastest)
    time = re.search(r"(?im)^\s*Time\s+(\d)", style.read_text("latin-1"))
    quarters = int(time[1]) if time else 4  # in a bar, as MMA counts them
    lines = [f"RndSeed {rng.integers(1 << 30)}", f"Use {name}"]
    lines.append(f"Tempo {quarters * 60 / bar_seconds:.0f}")
    lead = rng.choice(LEADS) if rng.random() < 0.6 else ""
    for number, chords in enumerate(_bars(round(SECONDS / bar_seconds), quarters, rng)):
        if number % 8 == 0:
            lines.append(f"Groove {rng.choice(grooves(style))}")
            lines += _tune(lead, quarters, beats, rng) if lead else []
        lines.append(chords)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "piece.mma").write_text("\n".join(lines) + "\n")
        if subprocess.run(["mma", "piece.mma"], cwd=folder, capture_output=True).returncode:
            return False
        midi = mido.MidiFile(Path(folder, "piece.mid"))
    _rebar(midi, quarters, feel.signature, bar_seconds)
    midi.save(file)
    return True


def _bars(count: int, quarters: int, rng: Generator) -> list[str]:
    tonic, key = rng.integers(12), MAJOR if rng.random() < 0.7 else MINOR
    sevenths, held, split = rng.choice([0, 0.3, 1]), rng.uniform(0, 0.4), rng.choice([0, 0.1, 0.4])

    def chord() -> str:
        step, triad, seventh = key[rng.choice(len(key), p=SHARES)]
        return ROOTS[(tonic + step) % 12] + (seventh if rng.random() < sevenths else triad)

    bars = [chord()]
    while len(bars) < count:
        if len(bars) % 2 and rng.random() < held:
            bars.append(bars[-1].split()[-1])
        elif quarters in (4, 6) and rng.random() < split:
            bars.append(chord() + " /" * (quarters // 2 - 1) + " " + chord())
        else:
            bars.append(chord())
    return bars


def _tune(voice: str, quarters: int, beats: int, rng: Generator) -> list[str]:
    """Four bars' rhythm, which MMA fills with notes of the chords."""
    bars = []
    for _ in range(4):
        is_played = rng.random(beats) < [0.9, *[0.55] * (beats - 1)]
        starts = np.flatnonzero(is_played) * quarters / beats
        ticks = np.diff(starts, append=quarters) * 192
        notes = [f"{at + 1:g} {length:.0f}t 85" for at, length in zip(starts, ticks, strict=True)]
        bars.append("{" + "; ".join(notes) + "}" if notes else "z")
    settings = [f"Voice {voice}", "Octave 5", "Range 1.5", "ScaleType Chord", "Direction r"]
    return ["Begin Aria-Tune", *settings, "Sequence " + " ".join(bars), "End"]


def _rebar(midi: mido.MidiFile, quarters: int, signature: tuple[int, int], seconds: float) -> None:
    """Declare the true metre and tempo. No note moves."""
    count, value = signature
    true_quarters = 4 * count / value
    midi.ticks_per_beat = round(midi.ticks_per_beat * quarters / true_quarters)
    for track in midi.tracks:
        for index, message in enumerate(track):
            if message.type in ("time_signature", "set_tempo"):
                track[index] = mido.MetaMessage("text", time=message.time)
    midi.tracks[0][:0] = [
        mido.MetaMessage("time_signature", numerator=count, denominator=value),
        mido.MetaMessage("set_tempo", tempo=round(1e6 * seconds / true_quarters)),
    ]


def write_all(out: Path) -> None:
    """Every style in turn. The standard library has most of the dances, so it comes twice."""
    styles = sorted(LIBRARY.glob("*/*.mma")) + sorted(LIBRARY.glob("stdlib/*.mma"))
    styles = [s for s in styles if grooves(s) and not re.search(LEFT_OUT, str(s))]
    order = np.resize(np.random.default_rng(0).permutation(len(styles)), FILES)
    out.mkdir(parents=True, exist_ok=True)
    for number, style in enumerate(styles[index] for index in order):
        file = out / f"{style.parent.name}_{style.stem}_{number}.mid"
        if not write(style, file, np.random.default_rng(number)):
            print(f"MMA refused {file.name}", file=sys.stderr)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]))
