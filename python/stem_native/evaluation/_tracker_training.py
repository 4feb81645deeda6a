"""Teaching the tracker a user's music, and scoring it on a part that is held back."""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import _core
from .._audio import load, open_audio
from .._errors import StemError, import_extra
from .._metrical_levels import Preference
from .._training.clips import Clip, bar_lengths, spectra_of
from .._training.search import searched
from ..methods.tracker import TrackerSettings
from ..methods.tracker._estimate import hear, model_of
from ..methods.tracker._settings import weights_file
from ..methods.tracker._weights import parse
from ._evaluate import unreadable
from ._labels.annotation import Annotation, Problem, of_analysis
from ._measures import measure

STEPS = 600
# The decoder's priors, which differ between kinds of music: how fast it is counted, how steady it
# is, and how often its metre changes.
PRIORS = ("fast_cost", "step_cost", "rubato_cost", "metre_change_cost")
FACTOR, LEAST_GAIN = 3, 0.3  # of the search for them; the gain is in points of F
SEARCHED_SECONDS = 3600
HELD_BACK = 4  # one recording in this many
FEWEST_RECORDINGS, FEWEST_BEATS = 2, 4
MOST_SECONDS = 10 * 3600  # of spectra, which take 72 MB an hour


class Labelled(NamedTuple):
    audio: Path
    label: Annotation


@dataclass(frozen=True)
class TrackerTraining:
    """`before` and `after` hold the beat F and the downbeat F on the recordings held back."""

    file: bytes
    learnt: int
    minutes: float
    held_back: int
    before: tuple[float, float]
    after: tuple[float, float]
    problems: tuple[Problem, ...]

    @property
    def is_better(self) -> bool:
        return bool(np.nansum(self.after) > np.nansum(self.before))

    def __str__(self) -> str:
        lines = [
            f"Learnt from {self.learnt} recordings ({self.minutes:.0f} minutes), "
            f"and scored on {self.held_back} others.",
            f"{'':8}{'beat F':>8}{'downbeat F':>12}",
        ]
        for name, (beats, bars) in (("before", self.before), ("after", self.after)):
            lines.append(f"{name:8}{beats:8.1f}" + ("" if np.isnan(bars) else f"{bars:12.1f}"))
        return "\n".join(lines)


def train_tracker(
    music: Sequence[Labelled], settings: TrackerSettings, steps: int, advance: Callable[[], None]
) -> TrackerTraining:
    """Starts from the weights of `settings`. `advance` is called twice for each step."""
    import_extra("torch", "train")
    import_extra("mir_eval", "train")
    from .._training.tuning import tuned

    model_of(settings)  # the core checks the file in full
    usable, problems = _readable(music)
    if len(usable) < FEWEST_RECORDINGS:
        cause = f" ({problems[0].file}: {problems[0].cause})" if problems else ""
        raise StemError(f"training needs at least two recordings with labelled beats{cause}")
    held = [one for one, _ in usable[1::HELD_BACK]]
    learnt = [pair for number, pair in enumerate(usable) if number % HELD_BACK != 1]
    clips = [clip for _, clip in learnt]
    own = {int(np.bincount(bar_lengths(c.places)).argmax()) for c in clips if c.places.any()}
    lengths = tuple(sorted({*settings.bar_lengths, *(n for n in own if 2 <= n <= 16)}))
    settings = replace(settings, bar_lengths=lengths)

    # The priors are fitted before the networks, which then know these recordings too well.
    starts = accumulate((clip.seconds for clip in clips), initial=0.0)
    score = _scorer(
        [one for (one, _), at in zip(learnt, starts, strict=False) if at < SEARCHED_SECONDS],
        settings,
    )
    model = searched(
        parse(weights_file(settings)),
        PRIORS,
        lambda m: float(np.nanmean(score(m))),
        FACTOR,
        LEAST_GAIN,
    )
    model = tuned(model, clips, steps, 1 - np.nanmin(score(model_of(settings))) / 100, advance)

    file = replace(model, numbers=model.numbers | {"bar_lengths": lengths}).to_bytes()
    with tempfile.TemporaryDirectory() as folder:
        (weights := Path(folder, "tuned.weights")).write_bytes(file)
        before, after = (
            _scorer(held, chosen)(model_of(chosen))
            for chosen in (settings, replace(settings, weights=weights))
        )
    minutes = sum(clip.seconds for clip in clips) / 60
    return TrackerTraining(file, len(clips), minutes, len(held), before, after, problems)


def _readable(music: Sequence[Labelled]) -> tuple[list[tuple[Labelled, Clip]], tuple[Problem, ...]]:
    usable, problems, seconds = [], [], 0.0
    for one in music:
        beats, name = np.unique(one.label.beats or ()), str(one.audio)
        if seconds > MOST_SECONDS:
            problems.append(Problem("beyond the first ten hours of music, left out", name))
            continue
        try:
            spectra = spectra_of(*load(one.audio))
        except StemError as error:
            problems.append(unreadable(error, one.audio, name))
            continue
        clip = Clip(spectra, beats, _places(beats, np.array(one.label.downbeats or ())))
        if (inside := beats < clip.seconds).sum() < FEWEST_BEATS:
            problems.append(Problem("too few labelled beats inside the audio, left out", name))
            continue
        usable.append((one, replace(clip, beats=beats[inside], places=clip.places[inside])))
        seconds += clip.seconds
    return usable, tuple(problems)


def _places(beats: np.ndarray, downbeats: np.ndarray) -> np.ndarray:
    """Beats before the first downbeat are counted back from it."""
    numbers = np.arange(len(beats))
    firsts = numbers[np.isin(beats, downbeats)]
    if len(firsts) < 2:
        return 0 * numbers
    places = numbers - firsts[np.maximum(np.searchsorted(firsts, numbers, "right") - 1, 0)]
    return np.where(places < 0, places % (firsts[1] - firsts[0]), places) + 1


def _scorer(
    music: list[Labelled], settings: TrackerSettings
) -> Callable[[_core.Model], tuple[float, float]]:
    """Hears the music once. The function gives beat F and downbeat F when a model decodes that."""
    hearings, labels = [], [one.label for one in music]
    for one in music:
        with open_audio(one.audio) as audio:
            hearings.append(hear(audio, settings))

    def scores(model: _core.Model) -> tuple[float, float]:
        found = (replace(hearing, model=model).analysis(Preference()) for hearing in hearings)
        values = measure(labels, [*map(of_analysis, found)])
        beats, bars = (100 * float(np.nanmean(values.get(n, 0))) for n in ("beat_f", "downbeat_f"))
        return beats, bars if any(label.downbeats for label in labels) else np.nan

    return scores
