import itertools
import multiprocessing
import os
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from media import save_drums
from stem_native import Analysis, StemError, analyze, analyze_many
from stem_native._library import job
from stem_native._library.pool import on_pool
from stem_native._library.task import Outcome, Task
from systems import WINDOWS, posix


@pytest.fixture(scope="module")
def songs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("songs")
    return [save_drums(folder / f"{bpm}.wav", bpm) for bpm in range(90, 150, 10)]


@pytest.fixture(scope="module")
def expected(songs):
    return [(song, analyze(song, method="stem")) for song in songs]


@pytest.mark.parametrize("jobs", [1, 2, None])
def test_results_come_in_order_and_a_bad_file_stops_no_other(jobs, songs, expected):
    results = list(analyze_many([songs[0], "missing.mp3", 7, *songs[1:]], jobs=jobs, method="stem"))
    (_, missing), (_, number) = results.pop(1), results.pop(1)
    assert results == expected
    assert isinstance(missing, StemError)
    assert str(missing) == "missing.mp3: no such file or directory"
    assert str(number) == "analyze_many takes paths, not int"


def test_workers_are_spawned_where_forking_is_unsafe(songs, expected):
    with ThreadPoolExecutor(1) as thread:
        results = thread.submit(lambda: list(analyze_many(songs, jobs=2, method="stem")))
        assert results.result() == expected


def test_any_executor_will_do(songs, expected):
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, spawn)):
        with executor:
            assert list(analyze_many(songs, executor=executor, method="stem")) == expected


def test_an_executor_that_is_shut_down_gives_an_error_for_each_file(songs):
    (executor := ThreadPoolExecutor(1)).shutdown()
    errors = [str(error) for _, error in analyze_many(songs, executor=executor, method="stem")]
    assert [error.partition(": two workers failed")[0] for error in errors] == list(map(str, songs))


@pytest.mark.parametrize(
    "options",
    [{"jobs": 0}, {"method": "x"}, {"hint": -1}, {"start": -1}, {"jobs": 1, "executor": object()}],
)
def test_bad_options_are_refused_by_the_call(options):
    with pytest.raises(StemError):
        analyze_many([], **options)


def test_a_folder_stands_for_its_audio(songs, expected):
    folder, by_name = songs[0].parent, sorted(expected, key=lambda item: item[0])
    assert list(analyze_many(folder, jobs=1, method="stem")) == by_name
    paths = [path for path, _ in analyze_many([songs[0], str(folder)], jobs=1, method="stem")]
    assert paths == [songs[0], *(str(song) for song, _ in by_name)]


def test_a_tilde_is_the_home_folder(songs, expected, tmp_path, monkeypatch):
    song, found = next(item for item in expected if item[0] == songs[0])
    (tmp_path / "Music").mkdir()
    (tmp_path / "Music" / "a.wav").write_bytes(song.read_bytes())
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    options = {"results": "~/results.jsonl", "method": "stem", "jobs": 2}
    assert [result for _, result in analyze_many(["~/Music/a.wav"] * 2, **options)] == [found] * 2
    monkeypatch.setattr(job.AnalysisJob, "run", lambda *_: 1 / 0)
    assert [result for _, result in analyze_many("~/Music", **options)] == [found]
    assert (tmp_path / "results.jsonl").is_file()


def test_a_results_file_spares_the_second_analysis(songs, expected, tmp_path, monkeypatch):
    options = {"results": tmp_path / "results.jsonl", "method": "stem", "jobs": 2}
    assert list(analyze_many(songs[::2], **options)) == expected[::2]
    assert list(analyze_many(songs, **options)) == expected
    monkeypatch.setattr(job.AnalysisJob, "run", lambda *_: 1 / 0)
    assert list(analyze_many(songs, **options)) == expected


def test_one_path_is_not_a_list():
    with pytest.raises(StemError, match="list of paths"):
        analyze_many("song.mp3")


def test_an_unexpected_failure_is_one_files_error(songs, monkeypatch):
    monkeypatch.setattr(job.AnalysisJob, "run", lambda *_: 1 / 0)
    [(_, error)] = analyze_many(songs[:1], method="stem")
    assert str(error) == f"{songs[0]}: unexpected ZeroDivisionError: division by zero"


def fragile_work(path):
    """Stands in for a decoder that crashes: on "always" each time, on "once" the first time."""
    path = Path(path)
    is_first_try = not path.exists()
    with path.open("a") as log:
        log.write("x")
    if path.name == "always" or (path.name == "once" and is_first_try):
        os.kill(os.getpid(), 9)  # SIGKILL, which Windows takes for the exit code
    if path.name == "slow":
        time.sleep(600)
    return Outcome(Analysis(duration=0, method=path.name))


def test_a_crashed_worker_loses_and_doubles_nothing(tmp_path):
    paths = [tmp_path / name for name in ("a", "once", "b", "always", "c", "d")]
    results = {t.path: t.outcome.result for t in on_pool(map(Task, paths), fragile_work, 2)}
    assert list(results) == paths
    code = 9 if WINDOWS else -9
    assert f"always: two workers failed on it (exit code {code})" in str(results.pop(paths[3]))
    assert [found.method for found in results.values()] == ["a", "once", "b", "c", "d"]
    assert [len(path.read_text()) for path in paths] == [1, 2, 1, 2, 1, 1]


@posix
def test_a_dead_worker_is_noticed_though_its_pipe_stays_open(tmp_path, monkeypatch):
    """As it does on Windows, if the worker dies while it starts."""
    pipe, held = multiprocessing.connection.Pipe, []

    def leaky_pipe(duplex):
        ours, theirs = pipe(duplex)
        held.append(os.dup(theirs.fileno()))
        return ours, theirs

    monkeypatch.setattr(multiprocessing.connection, "Pipe", leaky_pipe)
    [task] = on_pool(map(Task, [tmp_path / "always"]), fragile_work, 2)
    for descriptor in held:
        os.close(descriptor)
    assert len(held) == 2
    assert "two workers failed on it" in str(task.outcome.result)


def test_workers_that_die_while_idle_cost_no_file_a_try(tmp_path, monkeypatch):
    monkeypatch.setattr("stem_native._library.pool.FILES_AHEAD", 0)
    results = on_pool(map(Task, [tmp_path / name for name in ("a", "once", "b")]), fragile_work, 1)
    next(results)
    for worker in multiprocessing.active_children():
        worker.kill()
        worker.join()
    assert [task.outcome.result.method for task in results] == ["once", "b"]


def test_leaving_early_ends_busy_workers_and_reads_no_further(tmp_path):
    paths = itertools.chain([tmp_path / "a"], itertools.repeat(tmp_path / "slow"))
    results = on_pool(map(Task, paths), fragile_work, 2)
    assert next(results).outcome.result.method == "a"
    results.close()
    assert multiprocessing.active_children() == []


def multiplying_work(task):
    square = np.ones((300, 300), complex)
    return Outcome(Analysis(duration=float((square @ square)[0, 0].real), method=""))


def test_workers_can_multiply_matrices_after_their_parent_has(tmp_path):
    multiplying_work(None)
    done = on_pool(map(Task, [tmp_path / "a", tmp_path / "b"]), multiplying_work, 2)
    assert [task.outcome.result.duration for task in done] == [300, 300]
