"""Orchestras, mostly. Beats are derived by aligning the best of several scores to each."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ._labels import Labelled, longest_run
from ._repository import Clones
from ._scores import Score, read_score
from ._sound import HAND_LAG, Floats, decode, onset_strength, peak, spectra
from .midi import SCORES

# A recording's number, and what the file names of its scores match.
CONCERT = {
    "03": "nachtm|k.?525|eine.?kl",
    "06": "notte",
    "07": "bwv.?0?565|tocc?ata.*(d.?m|fug)",
    "08": "oboe|marcello",
    "09": "pachelbel|cann?on.?(in)?.?d",
    "10": "valk|walk.?re",
    "14": "beet.*(minuet|menuet)|minuet.*in.?g",
    "15": "last.?spring|grieg.*(spring|eleg|34)",
    "16": "morning|gynt",
    "17": "sleeping",
    "18": "flowers|nutcr",
    "22": "brahms.*(waltz|walz|39)",
    "23": "coppelia|delibes",
    "24": "barcarol|hoffman",
    "28": "tor[er]+ador|carmen",
    "30": "schub.*ave|ave.?maria",
    "32": "rubinstein|melody.?in.?f",
    "35": "pomp",
    "39": "thais|meditation",
    "40": "1068|bach.*air|air.*(g.?str|bach)",
    "41": "1048|brand.*3",
    "42": "hall?elu|messiah.*4[24]",
    "44": "slavon",
    "46": "bumble",
    "48": "barter",
    "50": "lohengrin",
}


def semitones(samples: Floats) -> Floats:
    """Compressed levels of MIDI's pitches, 100 frames a second, from audio at 16 kHz."""
    pitches = 69 + 12 * np.log2(np.fft.rfftfreq(1536, 1 / 16000).clip(1) / 440)
    bank = np.maximum(1 - abs(pitches[:, None] - np.arange(120)), 0)
    bank[:, :40] = bank[:, 103:] = 0
    levels = np.concatenate([block @ bank for block in spectra(samples, 1536, 160)])
    return np.log1p(levels / np.median(levels.max(1)) * 10)


def chroma(levels: Floats) -> Floats:
    classes = levels.reshape(len(levels), -1, 12).sum(1)
    classes -= classes.mean(1, keepdims=True)
    return classes / (np.linalg.norm(classes, axis=1, keepdims=True) + 1e-6)


def match(score: Score, heard: Floats) -> tuple[float, Floats]:
    """The worth of the best local alignment with chroma at 10 Hz, and its (score, audio) times."""
    roll = np.zeros((int(score.seconds[-1] * 10) + 2, 12))
    spans = np.round(score.time(score.notes[:, :2]) * 10).astype(int)
    for (start, end), pitch in zip(spans, score.notes[:, 2].astype(int), strict=True):
        roll[start : end + 1, pitch % 12] += 1
    roll = np.sqrt(roll[:6000])
    gain = chroma(roll + 0.25 * np.roll(roll, 7, axis=1)) @ heard.T - 0.55
    total = np.zeros(np.add(gain.shape, 2))
    steps, taken = ((1, 1), (1, 2), (2, 1)), np.zeros(total.shape, np.int8)
    for i, row in enumerate(gain, 2):
        bent = 1.5 * row - 0.05
        tried = np.array(
            [total[i - 1, 1:-1] + row, total[i - 1, :-2] + bent, total[i - 2, 1:-1] + bent]
        )
        total[i, 2:], taken[i, 2:] = tried.max(0).clip(0), tried.argmax(0)
    at, path = np.unravel_index(total.argmax(), total.shape), []
    while total[at] > 0:
        path.append(at)
        at = tuple(np.subtract(at, steps[taken[at]]))
    return total.max(), (np.reshape(path[::-1], (-1, 2)) - 2) / 10


def follow(score: Score, path: Floats, levels: Floats) -> Floats:
    """Beats along a rough alignment, each moved to where the notes around it start to sound."""
    count, value = score.metres[0]
    step = 4 / value * (3 if count in (6, 9, 12) else 1)
    first, last = np.interp(path[[0, -1], 0], score.seconds, score.quarters)
    while np.ptp(path[:, 1]) / (last - first) * step > 1.3:
        step /= 3 if step in (1.5, 3) else 2
    if np.ptp(path[:, 1]) / (last - first) * step < 0.33:
        step *= 3 if count == 3 else 2
    grid = np.arange(np.ceil(first / step), last / step) * step
    rough = np.interp(score.time(grid), *path.T)
    line = np.linspace(rough[0], rough[-1], len(rough))
    rough = line + gaussian_filter1d(rough - line, 1.5)
    rises = np.pad(np.maximum(levels[4:] - levels[:-4], 0), ((2, 2), (0, 19)))
    rises /= gaussian_filter1d(rises.mean(1), 100)[:, None] + 1e-6
    lags = np.arange(-40, 41)
    support = np.zeros((len(grid), len(lags)))
    for start, _, pitch in np.unique(score.notes * [1, 0, 1], axis=0):
        if grid[0] <= start <= grid[-1] and pitch < 120:
            frames = (round(np.interp(start, grid, rough) * 100) + lags).clip(0, len(rises) - 1)
            partials = rises[frames[:, None], int(pitch) + np.array([0, 12, 19])]
            support[round((start - grid[0]) / step)] += partials.sum(1)
    support /= np.sqrt(support.mean(1, keepdims=True) * support.mean()) + 1e-6
    jump = 0.5 * ((lags[:, None] - lags) / (10 * np.median(np.diff(rough)))) ** 2
    total, before = support[0], []
    for row in support[1:]:
        before.append((total - jump).argmax(1))
        total = (total - jump).max(1) + row
    chosen = [total.argmax()]
    for pointers in reversed(before):
        chosen.insert(0, pointers[chosen[0]])
    return rough + lags[chosen] / 100


def gather(clones: Clones) -> Iterator[Labelled]:
    repo = clones("ianfhunter/Enigma")
    libraries = [clones(SCORES[name][0]) for name in ("classical", "classical2", "songs", "web")]
    for number, title in CONCERT.items():
        data = repo.read(f"public/audio/classical/{number}.ogg")
        samples = decode(data, 16000)
        levels = semitones(samples)
        heard = chroma(gaussian_filter1d(levels, 4, axis=0)[::10] ** 2)
        pattern = rf"(?i)({title})[^/]*\.mid$"
        files = {one.blobs[p]: one.read(p) for one in libraries for p in one.find(pattern)[:16]}
        scores = filter(None, map(read_score, files.values()))
        matches = [(*match(score, heard), score) for score in scores]
        if not matches:
            continue
        worth, path, score = max(matches, key=lambda tried: tried[0])
        if len(path) < 300 or worth / len(path) < 0.11:
            continue
        beats = follow(score, path, levels)[2:-2]
        gaps = np.diff(beats).clip(0.01)
        smooth = abs(np.diff(np.log(gaps), prepend=np.log(gaps[0]))) < 0.25
        run = longest_run(smooth & (abs(np.log(gaps / np.median(gaps))) < 0.35))
        beats = beats[run.start : run.stop + 1]
        if np.ptp(beats) < 25:
            continue
        lag, fit = peak(onset_strength(samples), beats)
        if abs(lag) <= 0.04 and fit >= 1.05:
            yield Labelled(f"concert_{number}.ogg", data, number, beats + lag - HAND_LAG)
