"""What the Vamp project's plugin tester tries, and what else a host may do.

tests/fuzz/plugin.cpp makes such calls in random orders, under sanitizers.
"""

import ctypes
from itertools import zip_longest

import numpy as np
import pytest

from hosts.common import OUTPUTS, analysis, padded
from signals import RATE, drums

BLOCK = 4096
TEMPO, BEATS = 0, 1


@pytest.fixture
def started(load, plugin):
    def started(rate=RATE, parameters=None):
        instance = load(plugin, rate)
        instance.set_parameter_values(parameters or {})
        assert instance.initialise(1, BLOCK, BLOCK)
        return instance

    return started


@pytest.fixture
def calls(vamp):
    """Yields what an instance returns for each block, and then at the end."""

    def calls(instance, samples, rate=RATE, start=0):
        for i, block in enumerate(vamp.frames.frames_from_array(samples, BLOCK, BLOCK)):
            time = vamp.vampyhost.RealTime("seconds", start + i * BLOCK / rate)
            yield instance.process_block(block, time)
        yield instance.get_remaining_features()

    return calls


def gather(returns):
    """Each output's features, as (seconds, values, label)."""
    features = {}
    for returned in returns:
        for output, found in (returned or {}).items():
            features.setdefault(output, []).extend(
                (f["timestamp"].to_float(), list(f.get("values", ())), f["label"]) for f in found
            )
    return features


def tempo(features):
    return features[TEMPO][0][1][0] if TEMPO in features else None


def assert_sound(features, samples, rate, plugin):
    """Finite, in order, inside the audio, and with Python's tempo or its lack of one."""
    if 4000 <= rate <= 768_000:  # Python takes no others
        expected = analysis(samples, rate, plugin, BLOCK)
        assert tempo(features) == (expected.bpm and np.float32(expected.bpm))
    for found in features.values():
        times, values, labels = zip(*found, strict=True)
        assert np.isfinite(values).all()
        assert list(times) == sorted(times)
        assert 0 <= times[0] <= times[-1] <= padded(samples, BLOCK).size / rate + 1e-9
        assert "".join(labels).isascii()


@pytest.mark.parametrize("rate", [111, 800, 10099, 11024, 44100, 96000, 201011, 1094091])
def test_extreme_rates(started, calls, plugin, rate):
    samples = drums(120, 6.5, rate)
    features = gather(calls(started(rate), samples, rate))
    assert_sound(features, samples, rate, plugin)
    if rate > 10_000:
        assert tempo(features) is not None


NOISE = np.random.default_rng(0).uniform(-1, 1, 7 * RATE).astype(np.float32)
ODD_AUDIO = {
    "one sample": NOISE[:1],
    "half a second": NOISE[: RATE // 2],
    "noise": NOISE,
    "constant": np.ones_like(NOISE),
    "tiny": drums(120, 7) * np.float32(1e-38),
    "quiet": drums(120, 7) * np.float32(1e-6),
    "over range": drums(120, 7) * np.float32(1000),
    "huge": NOISE * np.finfo(np.float32).max,
}


@pytest.mark.parametrize("name", ODD_AUDIO)
def test_odd_audio(started, calls, plugin, name):
    assert_sound(gather(calls(started(), ODD_AUDIO[name])), ODD_AUDIO[name], RATE, plugin)


def test_no_audio_gives_nothing(started):
    assert started().get_remaining_features() == {}


def test_silence_has_no_tempo_or_beats(started, calls, plugin):
    features = gather(calls(started(), np.zeros(7 * RATE, np.float32)))
    assert {OUTPUTS[plugin][output] for output in features} <= {"onsets", "tempogram"}
    assert not any(np.any(values) for found in features.values() for _, values, _ in found)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_sample_that_is_no_number_ends_only_that_run(started, calls, capfd, bad):
    instance, samples = started(), drums(120, 8)
    spoilt = samples.copy()
    spoilt[7 * RATE] = bad
    assert tempo(gather(calls(instance, spoilt))) is None
    (message,) = capfd.readouterr().err.splitlines()
    assert message.startswith("stem-tempo: ")
    assert "NaN" in message
    instance.reset()
    assert gather(calls(instance, samples)) == gather(calls(started(), samples))


def test_two_instances_at_once(started, calls):
    songs = drums(100, 8), drums(133, 7)
    in_turn = zip_longest(*(calls(started(), song) for song in songs))
    together = [gather(returns) for returns in zip(*in_turn, strict=True)]
    assert together == [gather(calls(started(), song)) for song in songs]
    assert [tempo(features) for features in together] == pytest.approx([100, 133], rel=0.01)


@pytest.mark.parametrize("finished", [True, False])
def test_reset_forgets_all_but_the_parameters(started, calls, finished):
    instance = started(parameters={"hint": 70})
    first = calls(instance, drums(100, 8), start=30)
    for _ in range(1000 if finished else 70):
        next(first, None)
    instance.reset()
    assert instance.get_parameter_value("hint") == 70
    again = gather(calls(instance, drums(133, 8)))
    assert again == gather(calls(started(parameters={"hint": 70}), drums(133, 8)))
    assert tempo(again) == pytest.approx(66.5, rel=0.01)

    instance.reset()
    assert instance.get_remaining_features() == {}


def test_the_answer_is_given_once(started, calls):
    instance = started()
    assert tempo(gather(calls(instance, drums(120, 7))))
    assert instance.get_remaining_features() == {}


@pytest.mark.parametrize("start", [10.25, -3, 86400])
def test_results_follow_the_hosts_clock(started, calls, start):
    samples = drums(120, 8)
    plain, moved = (gather(calls(started(), samples, start=time)) for time in (0, start))
    assert plain.keys() == moved.keys() >= {TEMPO, BEATS}
    for output in plain:
        assert [f[1:] for f in moved[output]] == [f[1:] for f in plain[output]]
        times = [f[0] - start for f in moved[output]]
        assert times == pytest.approx([f[0] for f in plain[output]], abs=1e-9)


def test_setting_the_defaults_changes_nothing(started, calls):
    instance, samples = started(), drums(70, 8)
    defaults = {p["identifier"]: p["defaultValue"] for p in instance.parameters}
    assert {name: instance.get_parameter_value(name) for name in defaults} == defaults
    assert gather(calls(started(parameters=defaults), samples)) == gather(calls(instance, samples))


def test_parameters_stay_in_their_range(load):
    instance = load("stem")
    for name, value, kept in [
        ("hint", -1, 0),
        ("hint", 1e9, 1000),
        ("hint", np.nan, 1000),
        ("octave-rule", 0.9, 1),
        ("octave-rule", 7, 2),
    ]:
        instance.set_parameter_value(name, value)
        assert instance.get_parameter_value(name) == kept


@pytest.mark.parametrize(
    ("rate", "framing", "parameters", "cause"),
    [
        (99, (1, 256, 256), {}, "sample rate"),
        (2e6, (1, 256, 256), {}, "sample rate"),
        (RATE, (0, 256, 256), {}, "channels"),
        (RATE, (1025, 256, 256), {}, "channels"),
        (RATE, (1, 0, 256), {}, "step size"),
        (RATE, (1, 512, 256), {}, "step size"),  # half of the audio would never arrive
        (RATE, (1, 256, 256), {"min-bpm": 140, "max-bpm": 90}, "lowest tempo"),
    ],
)
def test_what_cannot_be_served_is_refused(load, plugin, capfd, rate, framing, parameters, cause):
    instance = load(plugin, rate)
    instance.set_parameter_values(parameters)
    with pytest.raises(TypeError, match="initialization failed"):
        instance.initialise(*framing)
    assert cause in capfd.readouterr().err


def test_a_refusal_leaves_the_instance_usable(load, plugin, calls, started):
    """Sonic Visualiser tries again with the sizes that the plugin prefers."""
    instance, samples = load(plugin), drums(120, 7)
    with pytest.raises(TypeError):
        instance.initialise(1, 2 * BLOCK, BLOCK)
    assert instance.initialise(1, BLOCK, BLOCK)
    assert gather(calls(instance, samples)) == gather(calls(started(), samples))


def test_outputs_are_the_same_before_initialise_and_at_any_rate(load, plugin, started):
    assert load(plugin, 48000).get_outputs() == started(8000).get_outputs()


def test_memory_is_given_back(started, calls):
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "mallinfo2"):
        pytest.skip("needs the GNU C library")

    class Heap(ctypes.Structure):
        _fields_ = (("fields", ctypes.c_size_t * 10),)

    libc.mallinfo2.restype = Heap
    samples, keeps_the_library_loaded = drums(120, 6.5), started()

    def bytes_in_use_after(runs):
        for _ in range(runs):
            instance = started()
            gather(calls(instance, samples))
            instance.reset()
            next(calls(instance, samples))
            instance.unload()
        fields = libc.mallinfo2().fields
        return fields[4] + fields[7]  # mapped, and on the heap

    before = bytes_in_use_after(5)
    growth = (bytes_in_use_after(20) - before) / 20
    keeps_the_library_loaded.unload()
    assert growth < 4096  # the onsets of one run are twice that
