"""Decoding on a thread of its own must change nothing but the time taken."""

import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from itertools import count

import numpy as np
import pytest

from media import encode
from signals import drums
from stem_native import StemError, analyze
from stem_native._audio import ahead, open_audio

MP3 = encode(drums(120, 20), "mp3", "libmp3lame")


@pytest.mark.parametrize("duration", [None, 8])
def test_the_result_is_the_same(duration, monkeypatch):
    start = len(MP3) * 5 // 8  # after the excerpt, and not far after
    damaged = MP3[:start] + bytes(4000) + MP3[start + 4000 :]
    results = []
    for has_spare_core in (False, True):
        monkeypatch.setattr(ahead, "has_spare_core", lambda answer=has_spare_core: answer)
        results.append(analyze(damaged, duration=duration))
    assert results[0] == results[1]
    assert len(results[0].warnings) == (duration is None)


def test_the_thread_ends_with_the_block_that_opened_the_file(monkeypatch):
    monkeypatch.setattr(ahead, "has_spare_core", lambda: True)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt), open_audio(MP3 * 3) as audio:
        next(audio.blocks)
        assert threading.active_count() == before + 1
        raise KeyboardInterrupt
    assert threading.active_count() == before


@pytest.mark.parametrize("has_started", [False, True])
def test_ctrl_c_while_the_thread_starts_leaves_the_blocks_free_to_close(has_started, monkeypatch):
    is_decoding, start = threading.Event(), threading.Thread.start

    def slow():
        is_decoding.set()
        time.sleep(0.2)
        yield 1

    def interrupted(thread):
        if has_started:
            start(thread)
            is_decoding.wait()
        raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted)
    with pytest.raises(KeyboardInterrupt), closing(slow()) as blocks:
        next(ahead.read_ahead(blocks))


def test_an_error_comes_after_the_blocks_before_it():
    def failing():
        yield from np.arange(20)
        raise StemError("lost")

    read = []
    with pytest.raises(StemError, match="lost"):
        for block in ahead.read_ahead(failing()):
            read.append(block)
    assert read == list(range(20))


def test_only_a_few_blocks_are_held():
    made = count()
    blocks = ahead.read_ahead(made)
    next(blocks)
    blocks.close()
    assert next(made) < 20


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_a_worker_keeps_to_one_core(pool, monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    assert ahead.has_spare_core()
    with pool(1) as workers:
        assert not workers.submit(ahead.has_spare_core).result()
