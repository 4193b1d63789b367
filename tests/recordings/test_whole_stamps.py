"""A stamp is read whole and rightly, or the user is told."""

import numpy as np
import pandas as pd
import pytest

from sparsetrack import SparsetrackError
from sparsetrack.recordings.clock import Clock
from sparsetrack.recordings.dates import is_readable, stamp_of
from sparsetrack.recordings.stamps import Timekeeper
from tests.recordings.files import INPUTS, output, read, table

DATES = [
    "%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%d%b%Y", "%d%b%y",
    "%d-%b-%y", "%b %d, %Y", "%a, %d %B %Y", "%Y %b %d", "%Y%m%d", "%Y-%j", "%Y:%j", "%G-W%V-%u",
]  # fmt: skip
JOINS = [" ", " ", "T", ":", "_", ", ", "-", " at ", "  ", "\u00a0"]
TIMES = ["%H:%M:%S", "%H:%M", "%H.%M.%S", "%Hh%M", "%H%M%S", "%H:%M:%S.%f", "%H:%M Uhr"]
TIMES += ["%I:%M:%S %p", "%I:%M%p", "%I.%M.%S.%f %p", "%p %I:%M", "%I:%M\u202f%p"]
HALVES = [("AM", "PM"), ("am", "pm"), ("a. m.", "p. m."), ("a.\u00a0m.", "p.\u00a0m."), ("a", "p")]
HALVES += [
    ("A.M.", "P.M."),
    ("上午", "下午"),
    ("π.μ.", "μ.μ."),
    ("vorm.", "nachm."),
    ("de.", "du."),
]
ZONES = ["", "", "", "%z", " %z", " %Z", " GMT%z", " {}", "[{}]"]
REGIONS = ["Europe/Paris", "America/New_York", "Australia/Sydney"]


def stamps(record):
    return pd.to_datetime(record.times[:]).tolist()


def written(texts, step=1):
    table(time=texts[::step], y=np.arange(len(texts))[::step])


def test_known_times_in_any_spelling_come_back_or_there_is_a_warning():
    rng, right, cases = np.random.default_rng(0), 0, 200

    def any_of(choices):
        return choices[rng.integers(len(choices))]

    for _ in range(cases):
        zone, region, (am, pm) = any_of(ZONES), any_of(REGIONS), any_of(HALVES)
        form = any_of(DATES) + any_of(JOINS) + any_of(TIMES) + zone.format(region)
        start = pd.Timestamp("1980") + pd.Timedelta(minutes=rng.integers(50 * 365 * 1440))
        freq = any_of(["47min", "5h", "49h"])
        times = pd.date_range(start, periods=30, freq=freq, tz="UTC")
        times = times.tz_convert(region if zone else None)
        texts = [text.replace("AM", am).replace("PM", pm) for text in times.strftime(form)]
        written(texts, any_of([1, -1]))
        try:
            record = read(time="time")
        except SparsetrackError as error:
            assert "--date-order" in str(error), texts[0]
            continue
        if not any(note.startswith("warning") for note in record.notes):
            assert (stamps(record), output(record)) == (times.tolist(), [*range(30)]), texts[0]
            right += 1
    assert right > 0.6 * cases


@pytest.mark.parametrize(
    ("file", "first", "freq", "count", "note"),
    [
        ("sas_datetime", "2023-01-05 07:00", "h", 60, None),
        ("spanish_pm", "2023-01-05 07:00", "h", 60, None),
        ("paris_autumn", "2023-10-28 18:00Z", "15min", 60, None),
        ("two_digit_year_1949", "1949", "MS", 144, "1949 to 1960"),
        ("two_digit_year_1969", "1969", "MS", 192, "1969 to 1984"),
    ],
)
def test_the_samples(file, first, freq, count, note):
    record = read(INPUTS / f"{file}.csv")
    assert stamps(record) == pd.date_range(first, periods=count, freq=freq).tolist()
    said = f"the century is not given, so the years were taken as {note}"
    assert record.notes[1:] == ([said] if note else [])


@pytest.mark.parametrize(
    "text",
    [
        "2023-999", "2023-366", "2023-000", "2023-13", "2023-W54", "30.02.2023", "5 jui 2023",
        "01.02.2023 25:99", "01.02.2023 25:00", "01.02.2023 24:30", "01.02.2023 07:60",
        "01.02.2023 07:00:61", "01.02.2023 13:00 AM", "01.02.2023 7.5", "2023-01-05 07:30,5",
        "2023-01-05+01:00", "2023-01-05 07:00 +25:00", "2023-01-05 07:00 soir", "07:99",
        "2023-01-05 07:00 Europe/Nowhere", "5 marraskuuta 2023", "07:00 JAN 5 2023", "1/2/3",
        "05.01.2023 7:00 - 8:00 PM", "2023:005:07:00:00", "2023-01-05 #", "5 Jan 2023 " * 9,
        "25Nov2319:07:00", "25Nov9907:07", "25.11.2319:07",
    ],
)  # fmt: skip
def test_what_is_no_stamp_as_a_whole(text):
    assert not is_readable(stamp_of(text))


@pytest.mark.parametrize("text", ["01.02.2023 25:99", "02/13/2023", "45000", "07:00"])
def test_one_stamp_that_does_not_fit_the_others_is_counted(text):
    texts = pd.date_range("2023-01-01", periods=60).strftime("%d/%m/%Y").tolist()
    written([*texts[:20], text, *texts[21:]])
    assert read().notes[1:] == [f"1 of 60 stamps are not understood, such as {text!r}"]


@pytest.mark.parametrize(
    ("form", "first", "freq"),
    [
        ("{0:%Y-%m-%d %H:%M:%S:%f}", "2023-11-25 19:07", "250ms"),
        ("{0:%Y-%m-%dT%H:%M:%S:%f}+01:00", "2023-11-25 19:07+01:00", "250ms"),
        ("{0.year}-T{0.quarter}", "2015", "QS"),
        ("T{0.quarter} {0.year}", "2015", "QS"),
        ("{0:%d%b%Y:%H:%M:%S}", "2099-12-31", "h"),
    ],
)
def test_no_part_of_a_stamp_is_dropped_or_taken_for_another(form, first, freq):
    times = pd.date_range(first, periods=40, freq=freq)
    written([form.format(time) for time in times])
    record = read()
    assert (stamps(record), record.notes[1:]) == (times.tolist(), [])


def test_a_zone_that_only_some_stamps_have_is_a_warning():
    written([f"2023-01-05 {hour:02}:00" + " CET" * (hour > 9) for hour in range(24)])
    assert read().notes[1].startswith("warning: only some stamps have a known zone")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("form", "first", "last", "freq"),
    [
        ("%b-%y", "1890", "2020", "MS"),
        ("%y-%b", "1995", "2005", "MS"),
        ("%d/%m/%y", "1930", "1945", "D"),
        ("%y%m%d", "1968-06", "1969-06", "D"),
        ("%b %y", "1949", "1999", "YS"),
        ("%d/%m/%y", "1790", "2020-06", "W"),  # over several chunks of rows
    ],
)
def test_years_of_two_digits_run_on_through_any_century(form, first, last, freq, step):
    times = pd.date_range(first, last, freq=freq)
    written(times.strftime(form), step)
    record = read()
    assert stamps(record) == times.tolist()
    assert record.notes[-1].endswith(f"taken as {first[:4]} to {last[:4]}")


@pytest.mark.parametrize(("form", "freq"), [("%d-%b", "D"), ("%b %d", "D"), ("%d %b %H:%M", "6h")])
def test_a_day_beside_a_month_is_no_year(form, freq):
    texts = pd.date_range("2023-03-20", periods=60, freq=freq).strftime(form)
    written(texts)
    record = read()
    assert (record.times[:], record.notes[1:]) == (texts.tolist(), [])


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("freq", ["h", "20min"])
@pytest.mark.parametrize(
    ("form", "region", "first"),
    [
        ("%m/%d/%Y %I:%M %p", "US/Eastern", "2023-11-04"),
        ("%d.%m.%Y %H:%M", "Australia/Lord_Howe", "2023-04-01"),
        ("%m/%d/%Y %H:%M", "Europe/Paris", "2023-01-06"),
    ],
)
def test_a_regions_offset_follows_the_order_and_the_rows(form, region, first, freq, step):
    times = pd.date_range(first, periods=120, freq=freq, tz=region)
    written(times.strftime(f"{form} {region}"), step)
    assert stamps(read()) == times.tolist()


def test_the_repeated_hour_row_by_row():
    keeper, texts = Timekeeper(Clock(0)), pd.read_csv(INPUTS / "paris_autumn.csv").time
    times = [keeper.follow([text])[1][0, 0] for text in texts]
    assert set(np.diff(times)) == {900}


def test_an_hour_that_is_taken_for_summer_time_is_said():
    times = pd.date_range("2023-04-15", periods=60, freq="h")
    written(times.delete(26))
    assert read().notes[1:] == [
        "gaps of one hour that were taken for the start of summer time: 1; "
        "--resample 1h takes them for lost rows"
    ]
    assert np.flatnonzero(np.isnan(output(read(resample="1h")))).tolist() == [26]


@pytest.mark.parametrize("first", ["1949", "1998", "2001"])
@pytest.mark.parametrize(("form", "freq"), [("%m/%y", "MS"), ("%m-%y", "QS")])
def test_a_month_and_a_year_of_two_digits(first, form, freq):
    times = pd.date_range(first, periods=100, freq=freq)
    written(times.strftime(form))
    record = read()
    assert stamps(record) == times.tolist()
    assert record.notes[1].startswith("the century is not given")


@pytest.mark.parametrize("form", ["%d/%m", "%m/%d"])
@pytest.mark.parametrize("days", [12, 70])
def test_a_day_and_a_month_stay_so(form, days):
    texts = pd.date_range("2020", periods=days).strftime(form).tolist()
    written(texts)
    assert read().times[:] == texts


def test_first_rows_whose_stamps_are_not_understood_are_no_settings():
    written(
        ["sty 2019", "lut 2019", *pd.date_range("2019-03", periods=40, freq="MS").strftime("%b %Y")]
    )
    record = read()
    assert output(record) == list(range(42))
    assert record.notes[1] == "2 of 42 stamps are not understood, such as 'sty 2019'"
