import csv
import json
import re
import shutil
import sys

import pytest

from media import save_drums
from stem_native import StemSettings, TrackerSettings, __version__, analyze, methods
from stem_native._cli import COMMANDS
from stem_native._library.job import AnalysisJob
from stem_native.methods.stem._octave_decoder import OctaveDecoder, write_decoder
from systems import native, posix

STEM = ("--method", "stem", "--min-bpm", "80", "--max-bpm", "160")


def json_rows(text):
    return [json.loads(line) for line in text.splitlines()]


def test_the_demo_needs_no_file(command):
    status, out, err = command("--demo")
    assert status == 0
    assert float(re.fullmatch(r"(\S+) BPM  demo\n", out)[1]) == pytest.approx(124, abs=0.5)
    assert "124 BPM" in err


def test_a_bad_file_gives_one_line_and_the_rest_still_run(command, music):
    status, out, err = command("music", *STEM)
    first, second, silence = out.splitlines()
    assert (status, err) == (1, native("stem-tempo: error: music/b.mp3: the file is empty\n"))
    assert (round(float(first[:6])), first[6:]) == (100, native(" BPM  music/a.wav"))
    assert (round(float(second[:6])), second[6:]) == (130, native(" BPM  music/c.wav"))
    assert silence.startswith(native("  no tempo  music/d.wav  ("))


def test_no_tempo_is_not_a_failure(command, music):
    assert command(music / "d.wav").status == 0


def test_json_and_csv_have_a_row_for_every_file(command, music):
    rows = json_rows(command("music", "--format", "json", *STEM).out)
    found = analyze("music/a.wav", method="stem", min_bpm=80, max_bpm=160)
    assert rows[0] == {"file": native("music/a.wav"), **found.to_dict()}
    assert rows[1] == {"file": native("music/b.mp3"), "error": "the file is empty"}
    table = list(csv.DictReader(command("music", "--format", "csv", *STEM).out.splitlines()))
    assert [(r["file"], r["bpm"], r["error"]) for r in table] == [
        (r["file"], str(r.get("bpm") or ""), r.get("error", "")) for r in rows
    ]


@pytest.mark.parametrize("method", methods.NAMES)
def test_mirex_works_for_every_method(method, command, music):
    out = command("music/a.wav", "--format", "mirex", "--method", method).out
    slow, fast, strength = map(float, out.split("\t"))
    found = analyze("music/a.wav", method=method)
    assert slow < fast
    assert 0 <= strength <= 1
    assert round(found.bpm, 2) in (slow, fast)
    if method == "committee":
        first, second = sorted(found.candidates)
        assert (slow, fast, strength) == pytest.approx((first.bpm, second.bpm, first[1]), abs=0.006)


def test_mirex_names_the_files_of_a_folder(command, music):
    assert command("music", "-f", "mirex").out.endswith(native("\n0.00\t0.00\t0.00\tmusic/d.wav\n"))


def test_flags_reach_the_analysis(command, music):
    flags = ["--start", "0:02", "--duration", "8", "--hint", "190", "--octave-rule", "base"]
    [row] = json_rows(command("-f", "json", "music/a.wav", *flags).out)
    settings = StemSettings(octave_rule="base")
    found = analyze("music/a.wav", settings=settings, start=2, duration=8, hint=190)
    assert row == {"file": "music/a.wav", **found.to_dict()}
    assert (round(row["bpm"], -1), row["duration"]) == (200, 8)


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("--no-steady", {"steady": False}),
        ("--steady --bar-lengths 3,5", {"steady": True, "bar_lengths": (3, 5)}),
    ],
)
def test_the_trackers_flags_reach_it(flags, settings, command, music):
    [row] = json_rows(command("-f", "json", "music/a.wav", *flags.split()).out)
    found = analyze("music/a.wav", settings=TrackerSettings(**settings))
    assert row == {"file": "music/a.wav", **found.to_dict()}
    assert found != analyze("music/a.wav")


def test_a_terminal_is_shown_more_than_a_pipe(command, music, monkeypatch):
    assert re.fullmatch(r"\S+ BPM  demo\n", command("--demo").out)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert re.fullmatch(r"\S+ BPM  4/4  steady .* demo\n", command("--demo").out)


def test_a_file_that_is_cut_short_gives_a_warning_and_status_0(command, music):
    (music / "a.wav").write_bytes((music / "a.wav").read_bytes()[:200_000])
    status, out, err = command("music/a.wav")
    assert (status, "BPM" in out) == (0, True)
    assert err.startswith("stem-tempo: warning: music/a.wav: the file is cut short")


def test_awkward_names(command, music):
    for name in ("-a.wav", "beats"):
        shutil.copy(music / "a.wav", name)
    assert command("--", "-a.wav", "beats").out.count("BPM") == 2
    assert command("music/a.wav", "-f", "csv", "--", "-a.wav").out.count("\n") == 3
    assert "error: --: no such file" in command("--", "--", "-j").err
    assert command("./beats", "-j", "1", "./-a.wav").out.count("BPM") == 2


@posix
def test_a_name_cannot_control_the_terminal(command, music):
    shutil.copy(music / "a.wav", "\x1b[2J.wav")
    _, out, err = command("\x1b[2J.wav", "\x1b[2J.mp3")
    assert "\\x1b[2J.wav" in out
    assert "\\x1b[2J.mp3" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "try --demo"),
        ("--demo a.wav", "takes no path"),
        ("a.wav --jobs 0", "from 1 to"),
        ("a.wav --start soon", "not a time"),
        ("a.wav --hint nan", "--hint must be"),
        ("a.wav --min-bpm 200 --max-bpm 100", "--min-bpm (200) is above --max-bpm"),
        ("a.wav --method alonso --octave-rule base", "is for method stem"),
        ("a.wav --decoder d.json --octave-rule base", "svm3"),
        ("a.wav --jobs 2 --scheduler nowhere", "cannot go with"),
        ("a.wav --output -", "needs a file's name"),
        ("a.wav --output a.jsonl --results b.jsonl", "separate .csv"),
        ("a.wav --steady --method stem", "--steady is for method tracker, not stem"),
        ("a.wav --no-steady --octave-rule base", "--no-steady is for method tracker, not stem"),
        ("a.wav --bar-lengths 3/4", "such as 3,4"),
        ("a.wav --bar-lengths 1,4", "each of --bar-lengths must be a whole number from 2 to 16"),
        ("a.wav --form json", "unrecognized"),
    ],
)
def test_wrong_usage_gives_status_2(arguments, cause, command):
    status, out, err = command(*arguments.split())
    assert (status, out) == (2, "")
    assert cause in err


def test_a_folder_with_no_audio_is_an_error(command):
    assert command(".") == (1, "", "stem-tempo: error: no audio files in .\n")


def test_help_and_version(command):
    assert command("--version") == (0, f"stem-tempo {__version__}\n", "")
    assert all(f"\n  {name} " in command("--help").out for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name, command):
    assert command(name, "--help").out.startswith(f"usage: stem-tempo {name} ")


@pytest.mark.parametrize(
    ("arguments", "module", "extra"),
    [
        ("tag a.wav", "mutagen", "tag"),
        ("plot a.wav", "matplotlib", "plot"),
        ("a.wav --scheduler nowhere", "distributed", "cluster"),
    ],
)
def test_a_missing_extra_is_named(arguments, module, extra, command, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = command(*arguments.split())
    assert (status, f"[{extra}]" in err) == (1, True)


@pytest.fixture
def resume(command, monkeypatch):
    """Runs with --output, and gives the names that were analysed and what was printed."""
    run = AnalysisJob.run

    def resume(*flags):
        analysed = []
        monkeypatch.setattr(AnalysisJob, "run", lambda job, p: analysed.append(p) or run(job, p))
        out = command("music", "--output", "r.jsonl", "--jobs", "1", *flags).out
        return "".join(name[6] for name in analysed), out

    return resume


@pytest.mark.parametrize("format", ["text", "json", "csv", "mirex"])
def test_a_second_run_skips_what_is_done_and_prints_the_same(format, resume, music):
    analysed, out = resume("--format", format)
    assert analysed == "abcd"
    assert resume("--format", format) == ("b", out)


def test_changes_are_analysed_again_and_each_file_keeps_one_row(resume, music, tmp_path):
    resume()
    save_drums(music / "c.wav", 110, seconds=13)
    assert resume()[0] == "bc"
    analysed, out = resume("--hint", "60", "--format", "json")
    assert analysed == "abcd"
    rows = json_rows((tmp_path / "r.jsonl").read_text())
    assert [row.pop("stem_tempo")["version"] for row in rows] == [1] * 4
    assert rows == json_rows(out)


def test_a_decoder_is_used_and_known_by_its_contents(resume, command, music, tmp_path):
    def run(bias):
        write_decoder(
            OctaveDecoder((0, 0, 0), (1, 1, 1), ((0, 0, 0, bias),) * 3), tmp_path / "d.json"
        )
        analysed, out = resume("--decoder", "d.json")
        return analysed, float(out[:6])

    (_, halved), (analysed, doubled) = run(-1.0), run(1.0)
    assert (analysed, doubled) == ("abcd", pytest.approx(4 * halved, abs=0.05))
    status, out, err = command("music", "--decoder", "missing.json")
    assert (status, out, err.count("\n")) == (1, "", 1)


def test_output_never_overwrites_another_file(command, music):
    before = (music / "c.wav").read_bytes()
    status, out, err = command("music/a.wav", "--output", "music/c.wav")
    assert (status, out, "not a row of a results file" in err) == (1, "", True)
    assert (music / "c.wav").read_bytes() == before


def test_a_moved_folder_is_not_analysed_again(resume, music, tmp_path):
    _, out = resume()
    (music / "c.wav").rename(music / "e.wav")
    analysed, after = resume()
    assert (analysed, sorted(after.replace("e.wav", "c.wav"))) == ("b", sorted(out))
    assert "c.wav" not in (tmp_path / "r.jsonl").read_text()


@pytest.mark.parametrize("name", ["r.jsonl", "r.csv"])
def test_two_methods_in_one_file_are_scored_as_two_systems(name, command, music):
    (music / "labels.csv").write_text("file,bpm\na.wav,100\nb.mp3,90\nc.wav,130\n")
    command("music", "-o", name, *STEM)
    command("music", "-o", name, "--method", "tracker", "--max-bpm", "70")
    scores = json.loads(command("evaluate", "music", name, "-f", "json").out)["scores"]
    assert list(scores) == ["r:stem", "r:tracker"]
    assert (
        scores["r:stem"]["acc1"] == scores["r:tracker"]["acc2"] > scores["r:tracker"]["acc1"] == 0
    )


def test_a_new_csv_file_gets_csv_and_keeps_its_other_rows(command, music, tmp_path):
    table = tmp_path / "t.CSV"
    printed = command("music", "-o", table, "-f", "csv", "--results", "r.jsonl", *STEM).out
    assert table.read_text() == printed
    assert len(json_rows((tmp_path / "r.jsonl").read_text())) == 4
    save_drums(music / "b.mp3", 110)
    command("music/b.mp3", "music/c.wav", "-o", table, *STEM)
    rows = csv.DictReader(table.read_text().splitlines())
    tempi = [(row["file"][6], round(float(row["bpm"] or 0))) for row in rows]
    assert tempi == [("a", 100), ("d", 0), ("b", 110), ("c", 130)]


def test_a_results_file_that_is_named_csv_stays_one(command, music, tmp_path):
    command("music/a.wav", "-o", "r.jsonl", *STEM)
    results = (tmp_path / "r.jsonl").rename(tmp_path / "r.csv")
    command("music/c.wav", "-o", results, *STEM)
    assert [row["file"] for row in json_rows(results.read_text())] == ["music/a.wav", "music/c.wav"]


def test_another_table_is_not_overwritten(command, music, tmp_path):
    (labels := tmp_path / "labels.csv").write_text("file,bpm\na.wav,100\n")
    status, out, err = command("music/a.wav", "-o", labels)
    assert (status, out, "it is not a table of results" in err) == (1, "", True)
    assert labels.read_text() == "file,bpm\na.wav,100\n"


@pytest.mark.parametrize(
    ("name", "file"), [("analyze", "r.csv"), ("beats", "r"), ("plot", "r.png")]
)
def test_an_output_does_not_replace_the_same_runs_results(name, file, command, music, tmp_path):
    assert command(name, "music/a.wav", "--results", file, "--output", f"./{file}").status == 1
    assert json_rows((tmp_path / file).read_text())[0]["file"] == "music/a.wav"
