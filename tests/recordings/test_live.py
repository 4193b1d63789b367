"""The lines of a stream give their values, and what is amiss with them is said."""

import json

import numpy as np
import pytest

from sparsetrack import SparsetrackError
from sparsetrack.recordings.live.rows import Rows, Warner
from sparsetrack.recordings.source import Hints


def followed(records, columns, size, **hints):
    """Return the values and the warnings, when the lines come `size` at a time."""
    lines, said, values = list(map(json.dumps, records)), [], []
    rows = Rows(columns, Hints(**hints), Warner(said.append))
    for start in range(0, len(lines), size):
        for readings in rows.take(lines[start : start + size]):
            values += [reading.values for reading in readings]
    rows.finish()
    return np.array(values), said


def log(count):
    return [{"time": k, "tag": "a", "y": k + 0.5, "rig": {"u": -k}, "v": 1} for k in range(count)]


@pytest.mark.parametrize("size", [1, 1000])
@pytest.mark.parametrize("first", [20, 550])
@pytest.mark.parametrize(
    ("key", "name"), [("y", "y"), ("rig", "rig.u"), ("time", "time"), ("tag", "tag")]
)
def test_a_wanted_key_that_disappears_is_said_once(key, name, first, size):
    records = log(600)
    for record in records[first:]:
        del record[key]
    values, said = followed(records, ["y", "rig.u"], size, where=["tag=a"])
    assert said == [
        f"the key {name!r} is absent from line {first + 1}; "
        "it is taken as missing wherever it is absent"
    ]
    expected = np.column_stack([np.arange(600) + 0.5, -np.arange(600)])
    expected[first:, [key == "y", key == "rig"]] = np.nan
    np.testing.assert_array_equal(values, expected[:first] if key == "tag" else expected)


@pytest.mark.parametrize("size", [1, 1000])
def test_a_null_an_unwanted_key_and_another_series_need_no_warning(size):
    records = log(40)
    records[10]["y"] = None
    del records[20]["v"]
    records[30] = {"tag": "door", "open": True}
    values, said = followed(records, ["y"], size, where=["tag=a"])
    assert (len(values), np.flatnonzero(np.isnan(values)).tolist(), said) == (39, [10], [])


@pytest.mark.parametrize(
    ("line", "message"), [("MATLAB 5.0 MAT-file", "a mat file; use track"), ("<?xml ?>", "XML")]
)
def test_a_format_that_is_not_followed_is_named(line, message):
    rows = Rows(["y"], Hints(), Warner(print))
    assert not list(rows.take([line]))
    with pytest.raises(SparsetrackError, match=message):
        rows.finish()
