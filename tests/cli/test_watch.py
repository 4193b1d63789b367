"""`watch` through real pipes and files, against `track` on the same rows."""

import gc
import json
import os
import select
import signal
import subprocess
import sys
import tracemalloc
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sparsetrack.cli import main
from sparsetrack.cli import watch as watch_module
from sparsetrack.recordings.live import samples
from sparsetrack.recordings.live.lines import lines_of
from tests.recordings.files import INPUTS

FIGURES = ["sample", "observed", "predicted", "lower", "upper"]
LOSSY = (INPUTS / "dropped_rows.csv").read_text()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, compiled):
    monkeypatch.chdir(tmp_path)


@contextmanager
def running(file, *options):
    command = [sys.executable, "-m", "sparsetrack", "watch", file, *options]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    default = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(command, bufsize=0, preexec_fn=default, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def heard(process):
    assert select.select([process.stdout], [], [], 240)[0], "no line came"
    return json.loads(process.stdout.readline())


def tracked(text, *options):
    Path("whole").write_text(text)
    assert main(["track", "whole", "--out", "out", *options]) == 0
    return pd.read_csv("out/estimates.csv", dtype=str)  # so that no digit is lost in reading


def assert_same(lines, estimates):
    found, expected = pd.DataFrame(lines)[FIGURES].astype(float), estimates[FIGURES].map(float)
    np.testing.assert_array_equal(found, expected)


@pytest.fixture
def watched(monkeypatch, capsys):
    """In this process, with the bytes cut into pieces, or into lines."""

    def run(data, *options, size=None, status=0):
        data = data.encode() if isinstance(data, str) else data
        pieces = data.splitlines(keepends=True)
        if size:
            pieces = [data[k : k + size] for k in range(0, len(data), size)]
        monkeypatch.setattr("sparsetrack.recordings.live.lines._piped", lambda _: iter(pieces))
        capsys.readouterr()
        assert main(["watch", "-", *options]) == status
        out, run.said = capsys.readouterr()
        return [json.loads(line) for line in out.splitlines()]

    return run


def test_each_line_is_answered_before_the_next_is_sent():
    header, *rows = LOSSY.splitlines(keepends=True)
    with running("-", "--y=y", "--u=u") as process:
        process.stdin.write(header.encode())
        lines = []
        for row in rows:
            process.stdin.write(row.encode())
            lines.append(heard(process))
        process.stdin.close()
        assert process.wait(60) == 0
        (said,) = process.stderr.read().splitlines()
    assert b"rows were lost before" in said
    estimates = tracked(LOSSY, "--y=y", "--u=u")
    assert_same(lines, estimates)
    assert [line["time"] for line in lines] == estimates.time.tolist()


def test_a_growing_file_that_is_rotated_and_then_ctrl_c():
    log = Path("log.csv")
    log.write_text("u,y\n0,1\n0,2")
    with running("log.csv", "--y=y") as process:
        assert heard(process)["observed"] == 1
        with log.open("a") as file:  # the rest of a line that was half written
            file.write("5\n")
            file.flush()
            assert heard(process)["observed"] == 25
            log.rename("log.1")
            file.write("0,3\n0,")
        log.write_text("y,u\n4,0\n5,0\n")
        assert [heard(process)["observed"] for _ in range(3)] == [3, 4, 5]
        log.write_text("6,10\n7,10\n8,10\n")  # emptied in place, and already longer
        assert [heard(process)["observed"] for _ in range(3)] == [6, 7, 8]
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        said = process.stderr.read().decode()
    assert said.count("\n") == said.count("the file was replaced") == 2
    assert said.count("unfinished last line") == 1


def test_it_ends_when_its_reader_does():
    os.mkfifo("pipe")
    with running("pipe", "--y=1") as process, Path("pipe").open("wb", 0) as pipe:
        pipe.write(b"1.5\n")
        heard(process)
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_a_wrong_column_is_told_while_the_pipe_stays_open():
    with running("-", "--y=z") as process:
        process.stdin.write(b"u,y\n1,2\n")
        assert process.wait(240) == 1
        assert b"standard input: there is no column 'z'" in process.stderr.read()


FRAME = pd.read_csv(INPUTS / "dropped_rows.csv")[360:480]
CLEAN = FRAME.to_csv(index=False)
FORMS = {
    "json": FRAME.to_json(orient="records", lines=True).encode(),
    "german": ("Rig 3\n# note\n" + FRAME.to_csv(index=False, sep=";", decimal=",")).encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "no last newline": CLEAN.strip().replace("\n", "\r").encode(),
    "seconds": FRAME.assign(time=pd.to_datetime(FRAME.time).diff().dt.seconds.fillna(0).cumsum())
    .to_csv(index=False)
    .encode(),
}


@pytest.mark.parametrize("size", [7, 10**6])
def test_any_form_in_any_pieces(watched, size):
    estimates = tracked(CLEAN, "--y=y", "--u=u")
    for data in FORMS.values():
        assert_same(watched(data, "--y=y", "--u=u", size=size), estimates)
        assert watched.said.count("\n") == watched.said.count("rows were lost") == 1


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("weekdays.csv", "--y y --u u --lam 0.01"),
        ("sentinel.csv", "--y y --missing -999 --output-lags 1-3,7"),
        ("long_interleaved.csv", "--y value --where tag=temp"),
        ("long_interleaved.csv", "--y value --where tag=temp --u tag=humidity --resample 2min"),
        ("dropped_rows.csv", "--y y --u u --resample 2min --delay 0"),
        ("dropped_rows.csv", "--y y --u u --gaps ignore"),
    ],
)
def test_the_options_of_track(watched, file, options):
    text = (INPUTS / file).read_text()
    assert_same(watched(text, *options.split(), size=10**6), tracked(text, *options.split()))


@pytest.mark.parametrize("size", [None, 10**6])
@pytest.mark.parametrize("at", [2, 40])
def test_bad_lines_are_told_and_passed_over(watched, size, at):
    lines = FRAME[["u", "y"]].to_csv(index=False).encode().splitlines(keepends=True)
    clean, lines[60] = [*lines[:60], b"0.5,\n", *lines[61:]], b"0.5,oops\n"
    lines[at:at] = [b"restarting\n", b"1,2,3,4\n", b'"open\n', b"\xff\0\xfe\n", b"no,data\n"]
    lines.insert(90, b"7" * 1_100_000 + b"\n")
    estimates = tracked(b"".join(clean).decode(), "--y=y", "--u=u")
    assert_same(watched(b"".join(lines), "--y=y", "--u=u", size=size), estimates)
    assert watched.said.count("passed over") == 6
    assert "line 66: 'oops' in 'y' is not a number; taken as missing" in watched.said


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ("long_interleaved.csv", "--y value", "several series"),
        ("long_interleaved.csv", "--y value --where tag=temp --u tag=humidity", "needs --resample"),
        ("dotted_times.csv", "--y y", "newest first"),
        ("sentinel.csv", "--y y --resample 1", "needs a clock"),
        ("sentinel.csv", "--y y --encoding klingon", "not a known text encoding"),
        ("zone_6h.parquet", "--y y", "not text"),
    ],
)
def test_a_refusal(watched, file, options, message):
    assert not watched((INPUTS / file).read_bytes(), *options.split(), size=10**6, status=1)
    assert message in watched.said


def test_a_json_array_is_refused(watched):
    for indent in (0, 2):
        assert not watched(FRAME.to_json(orient="records", indent=indent), "--y=y", status=1)
        assert "write a record on each line" in watched.said


def test_a_second_series_far_down_is_told(watched):
    frame = pd.DataFrame({"id": np.repeat(["a", "b"], 600), "time": [*range(600)] * 2, "y": 1.5})
    assert len(watched(frame.to_csv(index=False), "--y=y", size=4000)) == 1200
    assert "the clock goes back to '0'" in watched.said


@pytest.mark.parametrize("size", [None, 10**6])
def test_an_alarm_says_what_changed_and_at_which_row(watched, size):
    u, noise = np.random.default_rng(0).standard_normal((2, 400))
    u = np.sign(u)
    y = np.roll(u, 1) * np.repeat([2.0, 1.0], [250, 150]) + 0.05 * noise
    frame = pd.DataFrame({"time": 10 * np.arange(400), "valve": u, "y": y}).drop([60, 61, 130])
    text, options = (
        frame.to_csv(index=False),
        ("--y=y", "--u=valve", "--output-lags=0", "--input-lags=1"),
    )
    (line,) = watched(text, *options, "--alarms", size=size)
    change = line["change"]
    assert (line["alarm"], change["since"]) == (247, "2500")
    assert 247 < line["sample"] <= 255
    assert (change["kind"], change["input"]) == ("gain", "valve")
    assert change["size"] == pytest.approx(0.5, abs=0.1)
    assert change["description"].startswith("the gain from valve changed by a factor of about 0.")
    lines = watched(text, *options, size=size)
    assert [answer for answer in lines if "change" in answer] == [line]
    alarms = tracked(text, *options).alarm.astype(int).tolist()
    assert [answer["alarm"] for answer in lines] == alarms


def test_an_alarm_needs_no_input(watched):
    y = np.random.default_rng(0).normal(np.repeat([0, 10], 100))
    (line,) = watched(pd.DataFrame({"y": y}).to_csv(index=False), "--y=y", "--alarms", size=10**6)
    assert (line["alarm"], line["change"]["input"]) == (100, None)
    assert line["change"]["description"].startswith("the level changed")


def under(header, first, count):
    """Rows in which y is 100 more than the time, and all else is less."""
    names = header.removeprefix("# ").strip().split(",")
    rows = (
        ",".join({"t": str(t), "y": f"{100 + t}.5", "": ""}.get(name, "0.5") for name in names)
        for t in range(first, first + count)
    )
    return "\n".join([header, *rows, ""])


@pytest.mark.parametrize(("count", "size"), [(20, None), (20, 10**6), (520, 10**6)])
@pytest.mark.parametrize(
    ("old", "new", "y"),
    [
        ("t,u,y,", "t,y,u,", "y"),
        ("t,u,y", "y,u,t", "y"),
        ("t,u,y", "t,y,u", "3"),
        ("t,u,y", "t,rpm,u,volts,y", "y"),
        ("t,rpm,u,y", "y,t", "y"),
        ("t,u,y,7", "t,y,u,7", "y"),
        ("# t,u,y", "# t,y,u", "y"),
        ("t,u,y", "# t,y,u", "y"),
        ("t,u,y", "a,b,c,d,e,y,t", "y"),
    ],
)
def test_a_new_header_is_followed(watched, old, new, y, count, size):
    lines = watched(under(old, 0, count) + under(new, count, 60) + old, f"--y={y}", size=size)
    expected = [(str(t), 100.5 + t) for t in range(count + 60)]
    assert [(line["time"], line["observed"]) for line in lines] == expected
    assert not watched.said


@pytest.mark.parametrize("size", [None, 10**6])
@pytest.mark.parametrize(
    ("old", "new", "delimiter"),
    [("t,u,y", "t,u,y", ";"), ("t,u,y", "t,y,u", "\t"), ("y", "u,y", ",")],
)
def test_a_new_header_may_have_another_delimiter(watched, old, new, delimiter, size):
    text = under(old, 0, 40) + under(new, 40, 20).replace(",", delimiter)
    lines = watched(text, "--y=y", size=size)
    assert ([line["observed"] for line in lines], watched.said) == ([*np.arange(100.5, 160)], "")


@pytest.mark.parametrize("remark", ["# y", "# t,y", "# y,reset,by hand", "reset,y,by,hand"])
def test_a_remark_with_a_columns_name_is_no_header(watched, remark):
    rows = under("t,u,y", 0, 40).splitlines()
    lines = watched("\n".join([*rows[:30], remark, *rows[30:]]), "--y=y")
    assert [line["observed"] for line in lines] == [*np.arange(100.5, 140)]


@pytest.mark.parametrize("size", [None, 10**6])
@pytest.mark.parametrize("new", ["t,u,rpm", "t,rpm,volts", "t,u", "t,u,rpm,volts,", "t,a,b,c,d"])
def test_a_new_header_that_lacks_the_output_is_an_error(watched, new, size):
    text = under("t,u,y", 0, 20) + under(new, 20, 40)
    assert len(watched(text, "--y=y", size=size, status=1)) == 20
    assert "from the new header on line 22: there is no column 'y'" in watched.said


def test_a_new_header_that_adds_units_is_not_passed_over(watched):
    text = "u,y\n" + "1,5\n" * 20 + "y [K],u [V]\n" + "5,1\n" * 5
    assert {line["observed"] for line in watched(text, "--y=y", status=1)} == {5}
    assert "on line 22: there is no column 'y'; found 'y [K]', 'u [V]'" in watched.said


def test_a_note_on_a_new_header_says_where_that_is(watched):
    watched("u,y\n" + "1,5\n" * 20 + "y,u\nK,V\n" + "5,1\n" * 5, "--y=y")
    assert "from the new header on line 22: line 2, below the header, was taken" in watched.said


def test_the_new_headers_of_the_small_inputs(watched):
    swapped, lacking = (
        INPUTS / f"watch_{name}.csv" for name in ("swapped_header", "header_lacks_y")
    )
    lines = watched(swapped.read_bytes(), "--y=y", "--u=u", size=10**6)
    assert [line["observed"] for line in lines[599:602]] == [96.74, 100.12, 97.51]
    assert len(watched(lacking.read_bytes(), "--y=y", "--u=u", size=10**6, status=1)) == 600
    assert "line 602: there is no column 'y'" in watched.said


def test_a_message_or_a_tag_with_a_columns_name_is_no_header(watched):
    rows = [f"{t} y {t}.5\n" for t in range(40)]
    text = "".join(["t tag y\n", *rows[:30], "sensor y was reset\n", *rows[30:]])
    assert len(watched(text, "--y=y")) == 40
    assert watched.said.count("passed over") == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("hole", [4, 1001, 300_000])
def test_a_file_that_is_emptied_under_a_writer_that_keeps_its_place(encoding, hole):
    log, said = Path("log.csv"), []
    with log.open("wb", buffering=0) as writer:
        writer.write(("y\n" + "1" * hole + "\n2.").encode(encoding))
        lines = filter(None, lines_of(log, None, said.append))
        while next(lines)[-1] == "y":
            pass
        os.truncate(log, 0)
        writer.write("25\n3.5\n4.5\n".encode(encoding))
        assert next(lines) == ["3.5", "4.5"]
    assert len(said) == 1


@pytest.mark.parametrize(
    ("text", "options", "observed", "said"),
    [
        ('{"y": 1}\n{"y": \n{"y": 2}\n{"y": 3}\n', "", [1, 2, 3], "line 2: "),
        ("t,y\ns,V\n0,1\n1,2\n2,3\n3,4\n", "", [1, 2, 3, 4], "was taken for units"),
        ("y\n1\n\n2\n", "--blank-rows=missing", [1, None, 2], ""),
        ("y\n1\n\n2\n", "--blank-rows=skip", [1, 2], ""),
        ("t,y\n0,1\n# note\nt,y\n1,2\n", "", [1, 2], ""),
        ("t,y\n0,1\n1,2\n2,3\n0,9\n3,4\n", "--resample=1 --time=t", [1, 2, 3, 4], "is late"),
    ],
)
def test_odd_lines(watched, text, options, observed, said):
    assert [line["observed"] for line in watched(text, "--y=y", *options.split())] == observed
    assert said in watched.said
    assert watched.said.count("\n") == bool(said)


def test_an_uneven_clock_is_told(watched):
    times = np.random.default_rng(0).exponential(size=200).cumsum()
    text = pd.DataFrame({"time": times, "y": 1.5}).to_csv(index=False)
    assert len(watched(text, "--y=y", size=10**6)) == 200
    assert "the clock is not even" in watched.said


def test_the_end_of_summer_time_is_no_fault_of_the_clock(watched):
    times = pd.date_range("2023-10-29", periods=24, freq="15min", tz="Europe/Paris")
    text = pd.DataFrame({"time": times.tz_localize(None), "y": 1.5}).to_csv(index=False)
    assert len(watched(text, "--y=y")) == 24
    assert "goes back" not in watched.said


HOURS = pd.date_range("2023-04-15", periods=60, freq="h")
SHORT_YEARS = HOURS.strftime("%m/%d/%y %H:%M")
ONE_IMPOSSIBLE = HOURS.strftime("%F %R").str.replace("15 20:00", "15 25:99")


@pytest.mark.parametrize("size", [None, 10**6])
@pytest.mark.parametrize(
    ("times", "options", "said"),
    [
        (HOURS.delete(26), [], "taken for the start of summer time; --resample 1h"),
        (SHORT_YEARS, [], "the years are taken to lie from 1937 to 2036"),
        (SHORT_YEARS, ["--resample=1h"], "the years are taken to lie from 1937 to 2036"),
        (ONE_IMPOSSIBLE, [], "a stamp is not understood: '2023-04-15 25:99'"),
    ],
)
def test_what_is_assumed_of_the_clock_is_said_once(watched, times, options, said, size):
    text = pd.DataFrame({"time": times, "y": 1.5}).to_csv(index=False)
    assert len(watched(text, "--y=y", *options, size=size)) == len(times)
    assert said in watched.said
    assert watched.said.count("\n") == 1


def test_resampling_ends_if_the_order_of_the_dates_was_mistaken(watched):
    errors = []
    for form in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"):
        times = pd.date_range("2024-03-12 18:00", periods=12, freq="h").strftime(form)
        text = pd.DataFrame({"time": times, "y": 1.5}).to_csv(index=False)
        with suppress(AssertionError):  # one of the two is the order that is guessed
            watched(text, "--y=y", "--resample=1h", status=1)
            errors.append(watched.said)
    assert ["give --date-order" in said for said in errors] == [True]


def test_text_in_another_encoding_than_was_stated(watched):
    watched("y\n1.5\n", "--y=y", "--encoding=utf-16", size=100, status=1)
    assert "this is not utf-16 text" in watched.said


def test_memory_does_not_grow(monkeypatch):
    held, rng = [], np.random.default_rng(0)

    def lines(*_):
        yield ["time,y"]
        for k in range(12):
            times = 2000 * k + np.flatnonzero(rng.random(2000) > 0.01)
            yield [f"{t},{rng.normal():.3f}" for t in times]
            if k == 3:
                tracemalloc.start()
            # Python keeps up to 2000 freed tuples of each size, and the last 4096 names that
            # compiled code looked up. Both stores are bounded, but take long to fill.
            gc.collect()
            sys._clear_type_cache()
            held.append(tracemalloc.get_traced_memory()[0])

    monkeypatch.setattr(watch_module, "lines_of", lines)
    monkeypatch.setattr(samples, "_WINDOW", 4096)
    with Path(os.devnull).open("w") as sink:
        monkeypatch.setattr(sys, "stdout", sink)
        try:
            assert main(["watch", "-", "--y=y"]) == 0
        finally:
            tracemalloc.stop()
    assert held[-1] - held[5] < 8 * 12_000  # less than one number for each sample between
