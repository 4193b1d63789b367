"""Any spelling of a clock gives the times that pandas wrote, in one format that it reads."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.recordings.files import INPUTS, Y, output, read, table

SPELLINGS = {
    "D": [
        "%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%b %d, %Y", "%d-%b-%y", "%A, %d %B %Y",
        "%Y%m%d", "%d%b%Y", "%Y.%m.%d",
    ],
    "h": [
        "%Y/%m/%d %H:%M", "%m/%d/%y %I:%M:%S %p", "%d.%m.%Y %H.%M.%S", "%Y-%m-%d %H-%M-%S",
        "%d/%m/%Y %Hh%M", "%Y-%m-%d %Hh", "%Y-%m-%d_%H-%M-%S", "%Y%m%d%H", "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S", "%Y%m%d:%H%M", "%Y:%m:%d %H:%M:%S", "%d/%b/%Y:%H:%M:%S", "%Y-%m-%d %H",
        "%a %b %d %H:%M:%S %Y", "%d %b %Y %H.%M", "%Y-%m-%d %I %p", "%Y-%m-%d %H:%M:%S IST",
        "%Y%m%d_%H%M%S", "%Y_%m_%d_%H_%M", "%Y-%j %H:%M", "%Y年%m月%d日 %H:%M", "%y-%m-%d %H:%M",
    ],
    "1250ms": ["%Y-%m-%d %H.%M.%S.%f", "%d %b %Y %H:%M:%S,%f", "%Y/%m/%d %H:%M:%S:%f"],
    "MS": ["%b-%Y", "%m/%Y", "%YM%m", "%Y%m", "%b-%y", "%Y-%m", "%d/%m/%Y", "%m/%d/%Y", "%Y:%m"],
    "W-MON": ["%G-W%V"],
}  # fmt: skip


def stamps(record):
    return pd.to_datetime(record.times[:]).tolist()


@pytest.mark.parametrize(
    ("freq", "form"), [(k, f) for k, forms in SPELLINGS.items() for f in forms]
)
@pytest.mark.parametrize("step", [1, -1])
def test_rows_come_in_time_order_with_their_times(freq, form, step):
    times = pd.date_range("2020-12-13", periods=60, freq=freq)
    table(date=times.strftime(form)[::step], y=Y[::step])
    record = read()
    assert (output(record), stamps(record)) == (Y.tolist(), times.tolist())
    notes = ["the rows run newest first"] * (step < 0)
    notes += ["the century is not given,"] * ("%y" in form)
    assert [note[:25] for note in record.notes[1:]] == notes


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York"])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S%z", "%d.%m.%Y %H:%M %Z", "%a %b %d %T %Z %Y"])
@pytest.mark.parametrize("start", ["2021-03-10", "2021-10-25"])
def test_zones_across_a_change_of_summer_time(zone, form, start):
    times = pd.date_range(start, periods=600, freq="h", tz=zone)
    table(time=times.strftime(form), y=np.resize(Y, 600))
    record = read()
    assert (stamps(record), record.notes[1:], record.step) == (times.tolist(), [], (3600, "s"))


def test_a_region():
    times = pd.date_range("2021-03-27", periods=60, freq="h", tz="Europe/Paris")
    table(time=times.strftime("%Y-%m-%d %H:%M Europe/Paris")[::-1], y=Y)
    assert stamps(read()) == times.tolist()


def test_months_in_other_languages():
    table(date=[f"{day}. {month} 2021" for month in ("Februar", "März") for day in range(1, 29)])
    pd.read_csv("in.csv").assign(y=Y[:56]).to_csv("in.csv")
    assert read().times[27:29] == ["2021-02-28", "2021-03-01"]


def test_durations_and_times_of_day_keep_their_text():
    durations = pd.to_timedelta(np.arange(60), "h")
    clock = pd.date_range("2020-01-01 23:30", periods=60, freq="min").strftime("%Hh%M")
    for texts, step in ((durations.astype(str), 3600), (clock, 60)):
        table(time=texts[::-1], y=Y[::-1])
        record = read()
        assert (output(record), record.times[:]) == (Y.tolist(), texts.tolist())
        assert (record.step, len(record.notes)) == ((step, "s"), 2)


def test_a_clock_that_is_not_understood_is_a_warning():
    table(time=[f"shift {k // 8} tick {k % 8}" for k in range(60)], y=Y)
    record = read()
    assert record.notes[1].startswith("warning: 60 of 60 stamps are not understood")
    assert record.times[:1] == ["shift 0 tick 0"]


def test_an_order_that_the_dates_leave_open_is_said():
    table(time=[f"05/01/2023 07:{k:02}" for k in range(60)], y=Y)
    assert "give --date-order" in read().notes[1]
    record = read(date_order="mdy")
    assert (record.notes[1:], record.times[:1]) == ([], ["2023-05-01 07:00:00"])


def test_the_clock_that_moves_most_is_taken():
    months = pd.date_range("1969", periods=60, freq="MS")
    table(_start=months[0], Year=months.year, y=Y, date=months)
    assert read().taken.endswith("time = 'date' (column 4)")


@pytest.mark.parametrize("form", ["%H:%M:%S", "%H.%M.%S", "%H"])
def test_a_date_and_a_time_in_two_columns(form):
    times = pd.date_range("2004-03-13", periods=60, freq="h")
    for columns in (["Date", "Time", "y"], ["Time", "y", "Date"]):
        frame = pd.DataFrame({"Date": times.strftime("%d/%m/%Y"), "Time": times.strftime(form)})
        frame.assign(y=Y)[columns].to_csv("in.csv", index=False)
        assert stamps(read()) == times.tolist()


def test_a_workbook_with_dates_and_times():
    times, book = pd.date_range("2004-03-13", periods=60, freq="h"), openpyxl.Workbook()
    for row in [["Date", "Time", "y"], *zip(times.date, times.time, Y, strict=True)]:
        book.active.append(row)
    book.save("in.xlsx")
    assert stamps(read("in.xlsx")) == times.tolist()


def test_a_sunrise_is_no_part_of_a_date():
    table(date=pd.date_range("2020", periods=60), sunrise="07:45", y=Y)
    assert read().times[:1] == ["2020-01-01"]


@pytest.mark.parametrize("scale", [1, 10**3, 10**9])
def test_epochs_keep_their_digits(scale):
    epochs = (1_700_000_000 + 5 * np.arange(60)) * scale + 1
    frame = pd.DataFrame({"ts": epochs, "y": Y}).drop(30)
    frame.to_parquet("in.parquet")
    frame.to_json("in.json", orient="records")
    frame.to_csv("in.csv")
    np.savez("in.npz", **frame)
    for file in ("in.parquet", "in.json", "in.csv", "in.npz"):
        record = read(file)
        assert (record.times[:], record.step) == (epochs.astype(str).tolist(), (5, "s"))


def test_nanoseconds_and_the_files_own_iso_form():
    times = pd.date_range("2024-03-01", periods=60, freq="1000000001ns")
    pd.DataFrame({"time": times, "y": Y}).to_parquet("in.parquet")
    assert stamps(read("in.parquet")) == times.tolist()
    table(time=(texts := times.strftime("%Y-%m-%dT%H:%M:%S.000Z")), y=Y)
    assert read().times[:] == texts.tolist()


def test_the_samples():
    hourly = read(INPUTS / "zone_hourly.parquet")
    assert (hourly.times[24:25], hourly.notes[1:]) == (["2024-01-02 00:00:00-07:00"], [])
    assert "time = 'time'" in read(INPUTS / "zone_6h.parquet").taken
    joined, dotted = (read(INPUTS / f"{name}.csv") for name in ("date_and_time", "dotted_times"))
    assert (output(dotted), dotted.times[:]) == (output(joined), joined.times[:])
    assert len(set(joined.times[:])) == 200


def test_an_interval_goes_by_its_start():
    times = pd.date_range("2023-01-15", periods=61, freq="h")
    texts = times.strftime("%d.%m.%Y %H:%M")
    table(**{"MTU (CET)": (texts[:-1] + " - " + texts[1:])[::-1]}, y=Y[::-1])
    assert (output(read()), stamps(read())) == (Y.tolist(), times[:-1].tolist())


@pytest.mark.parametrize("form", ["%H%M", "%H%M%S"])
@pytest.mark.parametrize("kind", [str, int])
def test_a_time_of_day_without_separators_beside_a_date(form, kind):
    times = pd.date_range("2023-01-15", periods=60, freq="90min")
    table(Date=times.date, Time=times.strftime(form).map(kind), y=Y)
    assert (stamps(read()), read().notes[1:]) == (times.tolist(), [])
