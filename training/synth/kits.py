"""Real drums, from the kits of Debian's `hydrogen-drumkits` and `hydrogen-data`."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soxr
from numpy.random import Generator
from numpy.typing import NDArray

from .cycles import one_shot
from .machine import Sound, between
from .score import RATE, SECONDS
from .written import PITCH, START, VELOCITY

FOLDER = Path("/usr/share/hydrogen/data/drumkits")
DRUM_SETS = ("Audiophob", "BJA_Pacific", "ColomboAcousticDrumkit", "ForzeeStereo", "GMRockKit")
DRUM_SETS += ("Millo_MultiLayered2", "Millo_MultiLayered3", "The Black Pearl 1.0", "VariBreaks")
PERCUSSION = ("Gimme A Hand 1.0", "circAfrique v4")  # which make up for what a set lacks
# General MIDI's keys, the names of the instruments that may play them, and their level.
ROLES = (
    ((35, 36), "kick|bassdrum", 1),
    ((38, 40), "snare(?! roll)", 0.9),
    ((37,), "stick|rim click|clave", 0.5),
    ((39,), "clap", 0.6),
    ((42,), "closed|hat . cl", 0.35),
    ((44,), "pedal hh|hat pedal|pd|closed", 0.3),
    ((46,), "open|hat . op", 0.35),
    ((41, 43, 45, 47, 48, 50), "tom", 0.8),
    ((51, 53, 59), "ride", 0.3),
    ((49, 52, 55, 57), "crash|splash", 0.45),
    ((54,), "tambourine", 0.35),
    ((56, 67, 68), "cowbell|agogo|1 bell", 0.4),
    ((60, 61, 62, 63, 64, 65, 66), "bongo|djembe. (slap|tone)", 0.6),
    ((69, 70, 73, 74, 82), "maraca", 0.25),
    ((75, 76, 77), "clave|woodblock", 0.45),
)


@cache
def _instruments(kit: str) -> dict[str, list[Path]]:
    """The samples of each, from the softest to the loudest."""
    found = {}
    for instrument in ElementTree.parse(FOLDER / kit / "drumkit.xml").iterfind(".//{*}instrument"):
        layers = instrument.findall(".//{*}layer")
        layers.sort(key=lambda layer: float(layer.findtext("{*}min", "0")))
        files = [FOLDER / kit / layer.findtext("{*}filename", "") for layer in layers]
        if files := [file for file in files if file.is_file()]:
            found[instrument.findtext("{*}name", "").lower()] = files
    return found


def _layers(pattern: str, kit: str, rng: Generator) -> list[Sound]:
    for kits in ([kit], PERCUSSION, DRUM_SETS):
        named = [pair for one in kits for pair in _instruments(one).items()]
        if fitting := [files for name, files in named if re.search(pattern, name)]:
            break
    rate, length = RATE * between(rng, 0.9, 1.12), round(RATE * between(rng, 0.5, 2))
    sounds = [one_shot(file)[:length] for file in fitting[rng.integers(len(fitting))]]
    return [soxr.resample(x * np.linspace(1, 0, len(x)) ** 0.5, rate, RATE, "QQ") for x in sounds]


def play(notes: NDArray[np.float64], rng: Generator) -> Sound:
    """A performed voice of General MIDI's drums, on one kit."""
    kit, out = str(rng.choice(DRUM_SETS)), np.zeros(round(SECONDS * RATE))
    for keys, pattern, level in ROLES:
        for key in np.intersect1d(keys, notes[:, PITCH]):
            layers, gain = _layers(pattern, kit, rng), level * rng.lognormal(0, 0.3)
            for note in notes[notes[:, PITCH] == key]:
                strength = np.clip(note[VELOCITY] / 127 + rng.normal(0, 0.05), 0.02, 0.99)
                sound, room = layers[int(strength * len(layers))], out[round(note[START] * RATE) :]
                room[: len(sound)] += sound[: len(room)] * gain * strength**1.5
    return out
