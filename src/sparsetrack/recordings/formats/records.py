"""JSON Lines, and JSON arrays of records, a record at a time."""

import json
import re
from collections.abc import Iterator
from typing import Any

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.cells import Cell, Row, as_cell
from sparsetrack.recordings.formats.text import MAX_LINE, Text
from sparsetrack.recordings.source import Source, reading

_START = re.compile(r'\s*(\[\s*)?\{\s*"|\s*\[\s*([\["]|-?[\d.]+\s*,)')
_BETWEEN = re.compile(r"[\s,\]]+")
_MAX_KEYS = 10_000  # more are the samples themselves, keyed by their time
_NOT_RECORDS = (
    "this JSON is not read; save it as JSON Lines or as an array of records, "
    'such as [{"time": 0, "y": 1.5}, …]'
)


def is_json(text: Text) -> bool:
    with text() as file:
        return bool(_START.match(file.read(4096).lstrip("\ufeff")))


def _flat(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, "a list" if isinstance(value, list) else as_cell(value)


def _records(source: Text) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Yield each record with its first line. `json.load` would take ten times the file's size."""
    decoder, position, line = json.JSONDecoder(), 0, 1
    with reading("JSON"), source() as file:
        text = re.sub(r"^\ufeff?(\s*)\[?", r"\1", file.read(3 * MAX_LINE))
        while True:
            if position > MAX_LINE:
                text, position = text[position:] + file.read(position), 0
            if between := _BETWEEN.match(text, position):
                line, position = line + between[0].count("\n"), between.end()
                continue
            if position == len(text):
                return
            try:
                record, end = decoder.raw_decode(text, position)
            except json.JSONDecodeError as error:
                # A string is unterminated only if it runs on to the end of the text.
                end = len(text) if error.msg.startswith("Unterminated") else error.pos
                if end - position <= MAX_LINE:
                    raise SparsetrackError(
                        f"the JSON record on line {line} is damaged or cut short: {error.msg}"
                    ) from None
            if end - position > MAX_LINE:
                raise SparsetrackError(
                    f"the JSON record on line {line} is past the limit of {MAX_LINE:,} "
                    f"characters; if it holds all samples, {_NOT_RECORDS}"
                )
            if not isinstance(record, dict):
                raise SparsetrackError(_NOT_RECORDS)
            yield line, dict(_flat(record))
            line, position = line + text.count("\n", position, end), end


def record_in(line: str) -> dict[str, Cell]:
    """Read a line that holds one whole record."""
    with reading("JSON"):
        if not isinstance(record := json.loads(line), dict):
            raise SparsetrackError("it is not a JSON record")
        return dict(_flat(record))


def open_records(text: Text, growing: bool) -> Source:
    """Make a column of each key. One that a record lacks is missing; nested ones are dotted."""
    names: dict[str, None] = {}
    count = 0
    for _, record in _records(text):
        names |= dict.fromkeys(record)
        count += 1
        if len(names) > _MAX_KEYS:
            raise SparsetrackError(_NOT_RECORDS)
    if count < (1 if growing else 2):  # a lone record is most likely a whole document
        raise SparsetrackError(_NOT_RECORDS)

    def rows() -> Iterator[Row]:
        yield 0, list(names)
        for line, record in _records(text):
            yield line, [record.get(name, "") for name in names]

    def split(line: str) -> list[Cell] | None:
        if not line.strip():
            return None
        record = record_in(line)
        return [record.get(name, "") for name in names]

    return Source(rows, has_header=True, split=split)
