"""Files as people save them give the values of the clean file, or one clear line."""

import re
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from sparsetrack import SparsetrackError
from sparsetrack.recordings import table
from sparsetrack.recordings.reader import Reader
from sparsetrack.recordings.source import Hints
from sparsetrack.study.settings.system import Recording
from sparsetrack.study.systems.recording import recorded_run

VALUES = np.round(np.random.default_rng(0).normal(0, 30, (40, 2)), 2)
LINES = [f"{u},{y}" for y, u in VALUES]
BODY = "\n".join(LINES) + "\n"
CLEAN = "flow,temp\n" + BODY


def commas(text, delimiter):
    return text.replace(",", delimiter).replace(".", ",")


def stamped(name, stamp, delimiter=","):
    lines = [f"{name},flow,temp", *(f"{stamp(k)},{line}" for k, line in enumerate(LINES))]
    return "\n".join(lines).replace(",", delimiter)


def moment(k):
    return datetime(2020, 1, 1) + timedelta(hours=k)


def edited(index, line):
    return "\n".join(["flow,temp", *LINES[:index], line, *LINES[index + 1 :]])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "record"


@pytest.fixture
def read(path):
    def values(content=None, y="temp", u=("flow",), **hints):
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        loaded = Reader(path, y, list(u), Hints(**hints)).load()
        values.notes = loaded.notes
        return loaded.values[:]

    return values


SAME = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned": "  " + CLEAN.replace(",", "    ").replace("\n", "\n  "),
    "comma and space": CLEAN.replace(",", ", "),
    "decimal commas, semicolons": commas(CLEAN, ";"),
    "decimal commas, spaces": commas(CLEAN, " "),
    "decimal commas, quoted": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16, no mark": CLEAN.encode("utf-16-be"),
    "windows-1252": ("Température – été\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "bare cr": CLEAN.replace("\n", "\r"),
    "title and settings": "Furnace, series J\nrate,1000\n\n" + CLEAN,
    "comments": "# made today\n" + edited(5, "% pause\n" + LINES[5]) + "\n# end",
    "header in a comment": "# flow temp\n" + BODY.replace(",", " "),
    "units": "flow,temp\nm³/s,°C\n" + BODY,
    "blank rows": "\n" + edited(5, "\n  \n,\n" + LINES[5]) + "\n\n,\n",
    "case and spaces": " FLOW , Temp \n" + BODY,
    "excel's note": "sep=;\n" + CLEAN.replace(",", ";"),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "true minus signs": CLEAN.replace("-", "−"),
    "seconds": stamped("time", lambda k: k / 10),
    "dates": stamped("when", moment),
    "dates and spaces": stamped("when", moment, " "),
    "german dates": stamped("Datum", lambda k: moment(24 * k).strftime("%d.%m.%Y"), ";"),
    "labels": stamped("state", lambda k: "ok"),
    "an index": stamped("", str),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_values(read, name):
    np.testing.assert_array_equal(read(SAME[name]), VALUES)


@pytest.mark.parametrize(
    "text", [BODY, CLEAN, "A title\n" + BODY, SAME["units"], commas(BODY, ";")]
)
def test_columns_by_number(read, text):
    np.testing.assert_array_equal(read(text, "2", ["1"]), VALUES)


def test_one_column(read):
    column = "\n".join(str(y) for y in VALUES[:, 0])
    for text in ("air temp\n" + column, "air temp\n" + column.replace(".", ",")):
        np.testing.assert_array_equal(read(text, "air temp", []), VALUES[:, :1])
    np.testing.assert_array_equal(
        read(column.replace(".", ","), "1", [], decimal=","), VALUES[:, :1]
    )


def test_thousands(read):
    expected = [[1234.5, 1], [-1e6, 2]]
    assert read("temp;flow\n1.234,5;1\n-1.000.000;2").tolist() == expected
    assert read('temp,flow\n"1,234.5",1\n"-1,000,000",2').tolist() == expected
    assert read("temp;flow\n1,234;1\n2,500;2", decimal=",")[:, 0].tolist() == [1.234, 2.5]
    assert read("temp;flow\n1,234;1\n2,500;2", decimal=".")[:, 0].tolist() == [1234, 2500]


def test_a_workbook(read, path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    sheet = book.create_sheet("data")
    for row in [["A title"], [], ["date", "flow", "temp"], [None, "l/s", "K"]]:
        sheet.append(row)
    for k, (y, u) in enumerate(VALUES):
        sheet.append([moment(k), u, str(y) if k == 3 else y])
    book.save(path)
    np.testing.assert_array_equal(read(), VALUES)
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(SparsetrackError, match=r"--sheet one of: .*'data Copy'"):
        read()
    np.testing.assert_array_equal(read(sheet="Data"), VALUES)


@pytest.mark.parametrize("save", [lambda file, arrays: np.savez(file, **arrays), savemat])
def test_named_arrays(read, path, save):
    y, u = VALUES.T
    with path.open("wb") as file:
        save(file, {"rate": 5.0, "temp": y[:, None], "flow": u, "more": np.ones(99), "m": VALUES})
    np.testing.assert_array_equal(read(), VALUES)
    np.testing.assert_array_equal(read(y="m1", u=["m2"]), VALUES)
    with pytest.raises(SparsetrackError, match="'temp' has 40 values, fewer than"):
        read(u=["more"])


def test_pickles_are_not_loaded(read, path):
    with path.open("wb") as file:
        np.savez(file, temp=np.array([{}, {}]))
    with pytest.raises(SparsetrackError, match="cannot be read as NumPy arrays"):
        read()


@pytest.mark.parametrize("token", ["", "NA", "NaN", "#N/A", "null"])
@pytest.mark.parametrize("index", [0, 7])
def test_a_missing_value_keeps_its_place(read, token, index):
    expected = VALUES.copy()
    expected[index, 1] = np.nan
    np.testing.assert_array_equal(read(edited(index, f"{token},{VALUES[index, 0]}")), expected)
    assert read.notes == ["missing values: 1"]


def test_a_last_column_that_is_mostly_missing(read):
    text = "".join(f"{k}.5,{'' if k % 3 else k}\n" for k in range(30))
    np.testing.assert_array_equal(read(text, "2", ["1"])[:2], [[0, 0.5], [np.nan, 1.5]])


def test_blank_rows_in_one_column_need_a_decision(read):
    text = "temp\n1\n\n3\n\n"
    with pytest.raises(SparsetrackError, match="line 3 is blank"):
        read(text, u=[])
    np.testing.assert_array_equal(read(text, u=[], blank_rows="missing").ravel(), [1, np.nan, 3])
    np.testing.assert_array_equal(read(text, u=[], blank_rows="skip").ravel(), [1, 3])
    np.testing.assert_array_equal(read('temp\n1\n""\n3\n', u=[]).ravel(), [1, np.nan, 3])


def test_a_gap_in_time_is_reported(read):
    read(stamped("time", lambda k: k + (k > 9)), gaps="ignore")
    assert "uneven steps in the time column: 1" in read.notes[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no data"),
        ("flow,temp\n", "no row of numbers"),
        (bytes(range(256)) * 9, "not"),
        (b"PK\x03\x04 broken", "cannot be read"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
        (edited(20, "1.5,oops"), "line 22: 'oops' in 'temp' is not a number"),
        (edited(0, "1.5,oops"), "line 2: 'oops'"),
        (edited(3, "1.5,1_0"), "'1_0'"),
        (edited(3, "1.5,inf"), "past the limit"),
        (edited(3, "1.5"), "line 5 has 1 cells, not 2"),
        (edited(3, "1,5,2,5"), "line 5 has 4 cells"),
        (edited(3, '"1.5,2'), "line"),
        (
            stamped("note", lambda k: "ok").replace("\n", ",x\n", 1) + ',"a\n1,2,3',
            "on line 41 is never closed",
        ),
        (edited(3, "#####,2.5"), "line 5: '#####' in 'flow' is not a number"),
        (CLEAN.replace("temp", "heat"), "no column 'temp'; found 'flow', 'heat'"),
        (SAME["units"].replace("temp", "heat").replace("flow", "gas"), "found 'gas', 'heat'"),
        (BODY, "no header, so give a number from 1 to 2"),
        (stamped("TEMP ", str).replace("temp", "Temp"), "columns 1 and 3 are both"),
        ("flow,temp\n" + BODY.replace(".", ","), "names 2 columns, but the rows below have 4"),
        ("flow;temp\n1;1,234\n2;2,500\n", "decimals or thousands"),
        ("flow;temp\n1;1,5\n2;2.5\n", "does not fit the decimal mark"),
        ("1,5\n2,5\n", "two numbers or one"),
        (stamped("time", str) + "\nTotal,1,2", "'Total' stands in the time column"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_clear_refusal(read, path, content, message):
    with pytest.raises(SparsetrackError, match=re.escape(message)) as error:
        read(content)
    assert str(error.value).startswith(str(path))


def test_the_limit_on_samples(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_SAMPLES", 39)
    with pytest.raises(SparsetrackError, match="limit of 39 samples"):
        read(CLEAN)


def test_an_experiment_scales_each_block_by_its_past(path):
    path.write_text(edited(33, ",1"))
    lags = {"output_lags": 1, "input_lags": 1, "delay": 2, "block_length": 10}
    run = recorded_run(Recording(file=str(path), y="temp", u="flow", **lags))
    past = (VALUES[:20] - VALUES[:20].mean(0)) / VALUES[:20].std(0)
    assert run["y"][1] == pytest.approx(past[10:, 0])
    assert run["A"][1] == pytest.approx(np.column_stack([past[9:19, 0], past[8:18, 1]]))
    assert np.flatnonzero(~run["A"].any(-1)).tolist() == [0, 1, 35]


def test_a_short_line_with_a_number_above_the_header(tmp_path):
    rows = [f"Electric usage,2023-01-05,07:{k:02},{k / 4},kWh" for k in range(40)]
    lines = ["Name,Jo", "Account Number,123", "", "TYPE,DATE,START TIME,USAGE,UNITS", *rows]
    (tmp_path / "bill.csv").write_text("\n".join(lines))
    record = Reader(tmp_path / "bill.csv", "USAGE", [], Hints()).load()
    assert record.values[:][:, 0].tolist() == [k / 4 for k in range(40)]


def test_a_space_in_a_cell_is_no_delimiter_if_the_header_has_none(tmp_path):
    rows = [f"05012023 07:{k:02},{k / 4}" for k in range(40)]
    (tmp_path / "log.csv").write_text("\n".join(["time,y", *rows]))
    record = Reader(tmp_path / "log.csv", "y", [], Hints()).load()
    assert record.values[:][:, 0].tolist() == [k / 4 for k in range(40)]
