"""The benchmarks' cache gives what a fresh run would."""

import numpy as np

from benchmarks import systems
from media import save_wav


def test_a_result_is_reused_only_for_the_same_system_and_recording(tmp_path):
    file, runs = tmp_path / "a.wav", []

    def bpm(identity):
        def analyse(samples, rate):
            runs.append(identity)
            return {"bpm": len(runs)}

        systems._audio_digest.cache_clear()
        return systems.results([file], "one", systems.Estimator(identity, analyse), tmp_path)[0][
            "bpm"
        ]

    save_wav(file, np.zeros(100))
    assert [bpm("old"), bpm("old"), bpm("retrained")] == [1, 1, 2]
    save_wav(file, np.full(100, 0.5))
    assert bpm("retrained") == 3


def test_new_weights_make_a_new_system(tmp_path, monkeypatch):
    monkeypatch.setattr("stem_native.__file__", str(tmp_path / "__init__.py"))
    monkeypatch.setattr(systems, "_package_digest", systems._package_digest.__wrapped__)
    identities = set()
    for weights in (b"old", b"new"):
        (tmp_path / "weights.f32").write_bytes(weights)
        identities |= {systems.ours(method=method).identity for method in ("stem", "tracker")}
    assert len(identities) == 4
