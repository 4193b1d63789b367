"""Find the header, the first row of data and the wanted columns among the top rows of a file."""

import re
import unicodedata
from dataclasses import dataclass
from itertools import islice
from statistics import mode

from sparsetrack.errors import SparsetrackError
from sparsetrack.recordings.cells import Cell, Row, is_date, is_missing, is_number, is_word
from sparsetrack.recordings.source import HEAD, Source

_TIME = re.compile(r"(t|ds|year|(sampl(e|ing)[ _]?)?time|date|datetime|timestamp)([ _(\[].*)?")
_UNIT = re.compile(r"[\[(].*[\])]|.*[%/°].*|[mkµ]?[sVAWK]|[mk]?(Hz|Pa|g)|ppm|rpm|bar|units?|-?")


@dataclass(frozen=True)
class Layout:
    start: int  # the line of the first sample
    width: int
    columns: list[int]  # the output, then the inputs
    names: list[str]  # of `columns`
    time: int | None
    units: int | None  # the line of a row between the header and the data


def _key(name: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def _width(cells: list[Cell]) -> int:
    """Without the empty cells that spreadsheets leave at the end."""
    return max((i + 1 for i, cell in enumerate(cells) if str(cell).strip()), default=0)


def _column(wanted: str, header: list[str], width: int) -> int:
    same = [i for i, name in enumerate(header) if name == wanted.strip()]
    same = same or [i for i, name in enumerate(header) if name and _key(name) == _key(wanted)]
    if len(same) > 1:
        numbers = " and ".join(str(i + 1) for i in same)
        raise SparsetrackError(f"columns {numbers} are both called {wanted!r}; give a number")
    if same:
        return same[0]
    if re.fullmatch("[0-9]{1,9}", wanted.strip()) and 1 <= int(wanted) <= width:
        return int(wanted) - 1
    found = ", ".join(map(repr, header[:50])) + ", …" * (len(header) > 50)
    choice = f"found {found}" if header else f"it has no header, so give a number from 1 to {width}"
    raise SparsetrackError(f"there is no column {wanted!r}; {choice}")


def _header(above: list[Row], comments: list[Row], wanted: list[str], width: int) -> Row | None:
    """Of the rows above the data, the one that most looks like the names of the columns."""
    keys = set(map(_key, wanted))

    def rank(row: Row) -> tuple[int, bool, bool, int]:
        units = all(_UNIT.fullmatch(str(cell).strip()) for cell in row[1])
        return len(keys & set(map(_key, row[1]))), _width(row[1]) >= width, not units, row[0]

    candidates = [row for row in comments if rank(row)[0] and _width(row[1]) == width]
    candidates += [
        row
        for row in above
        if (rank(row)[0] and not all(key.isdigit() for key in keys))
        or (rank(row)[1] and not any(map(is_number, row[1])))
    ]
    return max(candidates, key=rank, default=None)


def _top(source: Source, rows: list[Row], wanted: list[str]) -> tuple[Row | None, int, int]:
    """The header, the index of the first row of data, and the usual width of such rows."""
    body = [cells for _, cells in rows[len(rows) // 2 :]]
    # A last column that is mostly missing still counts; one that is always empty does not.
    width = min(mode(map(len, body)), max(map(_width, body)))
    valued = [
        column
        for column in range(width)
        if 2 * sum(column < len(c) and not is_word(c[column]) for c in body) > len(body)
    ]

    def is_data(cells: list[Cell]) -> bool:
        own = [cells[column] for column in valued if column < len(cells)]
        return any(map(is_number, own)) and not any(map(is_word, own))

    first = next((i for i, (_, cells) in enumerate(rows) if is_data(cells)), None)
    if first is None:
        raise SparsetrackError(f"no row of numbers was found in its first {HEAD} lines")
    comments = [row for row in source.comments if row[0] < rows[first][0]]
    header = _header(rows[:first], comments, wanted, width)
    # A row just above that holds a value is a sample too, if a faulty one: it is never skipped.
    while first and rows[first - 1] != header:
        line, cells = rows[first - 1]
        has_value = any(is_number(cell) or is_date(cell) for cell in cells)
        gaps = all(is_missing(cell) and str(cell).strip() not in ("-", "--") for cell in cells)
        if not (gaps or (has_value and (header or _width(cells) == width))):
            break
        if not header and not gaps:
            word = next(cell for cell in cells if is_word(cell) or is_date(cell))
            raise SparsetrackError(
                f"line {line} has {word!r} beside numbers; if it is not data, start it with #"
            )
        first -= 1
    return header, first, width


def find_layout(source: Source, wanted: list[str]) -> Layout:
    rows = [row for row in islice(source.rows(), HEAD) if _width(row[1])]
    if not rows:
        raise SparsetrackError("it holds no data")
    header, first, width = (rows[0], 1, 0) if source.named else _top(source, rows, wanted)
    if first == len(rows):
        raise SparsetrackError("it holds no data")
    names = [str(cell).strip() for cell in header[1][: _width(header[1])]] if header else []
    if header and (len(names) < width or (source.delimiter == " " and len(names) > width)):
        raise SparsetrackError(
            f"line {header[0]} names {len(names)} columns, but the rows below have {width}"
        )
    width = len(names) or width
    columns = [_column(name, names, width) for name in wanted]
    if columns[0] in columns[1:]:
        raise SparsetrackError(f"the output column {wanted[0]!r} is also given as an input")

    between = [line for line, _ in rows[:first] if header and line > header[0]]
    if len(between) > 2:
        raise SparsetrackError(
            f"lines {between[0]} to {between[-1]}, below the header, are not numbers"
        )
    sample = rows[first][1]
    clocks = [
        column
        for column in range(min(width, len(sample)))
        if column not in columns
        and (
            is_date(sample[column])
            or (names and _TIME.fullmatch(_key(names[column])) and is_number(sample[column]))
        )
    ]
    labels = [names[c] if names and names[c] else f"column {c + 1}" for c in columns]
    return Layout(
        rows[first][0], width, columns, labels, next(iter(clocks), None), next(iter(between), None)
    )
