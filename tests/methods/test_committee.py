import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from signals import RATE, beat_times, drums, metronome, place, snare
from stem_native import CommitteeSettings, StemError, analyze
from stem_native.methods.committee import combine
from stem_native.methods.committee.features import SAMPLE_RATE, complex_difference, features
from stem_native.methods.committee.members import beatit, davies, ellis, mpeg7


@pytest.mark.parametrize(
    ("estimates", "anchor", "pair"),
    [
        ([127.6, 125.8, 128.4, 64], None, (64, 127.6)),  # the paper's cluster
        ([60, 120, 120, 120, 122, 124], None, (60, 122)),  # repeats count once
        ([70, 140, 97, None], None, (70, 140)),  # the unrelated go
        ([50, 100, 200], None, (50, 100)),  # three, binary
        ([60, 120, 180], None, (60, 180)),  # three, with a ternary pair
        ([60, 120, 75, 150], 150, (75, 150)),  # four: the anchor decides
        ([60, 120, 75, 150], 61, (60, 120)),
        ([60, 120, 75, 150, 151], 97, (75, 150.5)),  # a stray anchor: the majority decides
    ],
)
def test_the_rule(estimates, anchor, pair):
    assert combine(estimates, strength=0.3, anchor=anchor) == (*pair, 0.3)


def test_with_nothing_related_the_majority_has_all_the_strength():
    assert combine([90, 130, 131]) == (65.25, 130.5, 0)
    assert combine(np.array([90, 130]), anchor=90) == (90, 180, 1)
    assert combine([]) is combine([None]) is None


@given(st.lists(st.floats(30, 300), min_size=1, max_size=8))
def test_any_estimates_give_two_levels_whatever_their_order(estimates):
    pair = combine(estimates)
    assert min(abs(np.log(pair.fast / pair.slow / np.array([2, 3])))) < 0.04
    assert combine(reversed(estimates)) == pair


@pytest.mark.parametrize("estimates", [[0], [np.nan], ["120"], "120", 120])
def test_what_is_not_a_list_of_tempi_is_refused(estimates):
    with pytest.raises(StemError, match="estimate"):
        combine(estimates)


def test_steady_partials_have_no_complex_difference():
    spectrum = np.exp(1j * np.outer(range(5), [0.3, 2.0]))
    spectrum[4] *= [3, -1]  # one grows by 2, and one turns over
    assert complex_difference(spectrum) == pytest.approx([0, 0, 4])


@pytest.mark.parametrize("bpm", [92, 126])
def test_each_member_hears_a_metronome(bpm):
    heard = features([metronome(bpm, 12, SAMPLE_RATE)])
    tempi = [beatit(heard.band_energy), davies(heard.complex_difference), mpeg7(heard.band_energy)]
    assert tempi == pytest.approx([bpm] * 3, rel=0.005)
    assert ellis(heard.mel_flux)[:2] == pytest.approx((bpm / 2, bpm), rel=0.005)


def test_a_triple_metre_gives_a_ternary_pair_and_triple_levels():
    beats = beat_times(180, 12)
    waltz = place(snare(), beats[::3], 12) + place(snare()[:300] / 30, beats, 12)
    found = analyze(waltz, RATE, method="committee", hint=180)
    assert [candidate.bpm for candidate in found.candidates] == pytest.approx([180, 60], rel=0.01)


def test_the_stronger_tempo_comes_first():
    stronger, weaker = analyze(drums(120, 10), RATE, method="committee").candidates
    assert sorted([stronger.bpm, weaker.bpm]) == pytest.approx([60, 120], rel=0.005)
    assert stronger.strength == pytest.approx(1 - weaker.strength)
    assert stronger.strength > 0.5


def test_a_member_alone_has_all_the_strength():
    found = analyze(metronome(126, 8), RATE, settings=CommitteeSettings(members=("davies",)))
    assert (found.bpm, found.confidence) == pytest.approx((126, 1), rel=0.005)
