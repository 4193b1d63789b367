"""What one cell holds: a number, a missing value, a date or a word."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.dates import is_readable, stamp_of

Cell = str | float
Row = tuple[int, list[Cell]]
"""A row is a line number and the cells of that line."""

_MISSING = {"", "na", "n/a", "#n/a", "#na", "<na>", "nan", "-nan", "null", "none", "-", "--", "?"}
_MISSING |= {".", "..", "...", "nat", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
_MISSING |= {"unavailable", "unknown"}
_MISSING |= {"#spill!", "#calc!", "#error!", "#nv", "#wert!", "#zahl!", "#bezug!", "#valeur!"}
EXACT = 2**53  # up to here, a float holds every whole number
UNCALCULATED = "\0="
"""The cell of a formula with no stored result. It stands where a number should."""
_GROUP_SEPARATORS = " \u00a0\u202f\u2009'’"
_NUMBER = re.compile(
    rf"[-+−]?(?:\d+(?:[.,{_GROUP_SEPARATORS}]\d{{3}})*(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][-+−]?\d+)?"
)
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}\b.*|\d{4}-\d\d|\d{1,2}:\d\d.*")
_AMBIGUOUS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")  # as 1,234 is
TO_PYTHON = str.maketrans("−dD", "-ee")  # Fortran writes an exponent with D


def text_of(cell: Cell) -> str:
    """Return a cell as text, in which a whole number keeps its digits and gains none."""
    if isinstance(cell, str):
        return cell.strip()
    return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e20 else repr(cell)


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in _MISSING


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or cell == UNCALCULATED or bool(_NUMBER.fullmatch(cell.strip()))


def is_date(cell: Cell) -> bool:
    if isinstance(cell, float):
        return False
    text = cell.strip()
    if _DATE.fullmatch(text):
        return True
    digits = sum(map(str.isdigit, text))
    return digits > 1 and not is_number(text) and is_readable(stamp_of(text))


def is_word(cell: Cell) -> bool:
    return not (is_number(cell) or is_missing(cell) or is_date(cell))


def decimal_mark(rows: Iterable[Row], columns: Sequence[int], dot_is_safe: bool) -> str:
    """Return the decimal mark of the first number that can be read in one way only.

    If there is none, 1,234 is an error, and so is 1.234 unless the `dot_is_safe`.
    """
    doubt = None
    for line, cells in rows:
        for cell in (cells[column] for column in columns if column < len(cells)):
            if isinstance(cell, float) or not ("." in cell or "," in cell) or not is_number(cell):
                continue
            marks = re.findall("[.,]", cell)
            if _AMBIGUOUS.fullmatch(cell.strip()):
                if not (doubt or (dot_is_safe and "." in cell)):
                    doubt = line, cell
            elif marks.count(marks[-1]) == 1:
                return str(marks[-1])
    if doubt:
        raise SparsetrackError(
            f"line {doubt[0]}: the mark in {doubt[1].strip()!r} may set off decimals or "
            "thousands; give the decimal mark with --decimal"
        )
    return "."


def read_number(cell: Cell, mark: str, stated: bool) -> float:
    """Return the value, or NaN for a missing one. Raise ValueError with the reason.

    Unless the user `stated` the decimal `mark`, the other mark alone is not taken for grouping.
    """
    if isinstance(cell, float):
        return cell
    if "_" not in cell and (mark == "." or "." not in cell):
        try:
            return float(cell if mark == "." else cell.replace(",", "."))
        except ValueError:
            pass
    if is_missing(cell):
        return math.nan
    if cell == UNCALCULATED:
        raise ValueError(
            "is a formula with no stored result; open the workbook in a spreadsheet and save it"
        )
    if not is_number(cell):
        raise ValueError("is not a number; if it marks a missing value, give it to --missing")
    text, other = cell.strip().translate(TO_PYTHON), "," if mark == "." else "."
    grouping = f"[{other}{_GROUP_SEPARATORS}]"
    shape = rf"[-+]?(\d*|[1-9]\d{{0,2}}({grouping}\d{{3}})+)([{mark}]\d*)?([eE].*)?"
    if not re.fullmatch(shape, text) or (
        _AMBIGUOUS.fullmatch(text) and other in text and not stated
    ):
        hint = "" if stated else "; if it groups thousands, give the mark with --decimal"
        raise ValueError(f"does not fit the decimal mark {mark!r} of the others{hint}")
    return float(re.sub(grouping, "", text).replace(",", "."))


def printable(text: str) -> str:
    """Put spaces in place of the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in text)


def key(name: Cell) -> str:
    """Strip a name of what people leave to chance: case, spaces, and the forms of a letter."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def as_cell(value: object) -> Cell:
    """Convert a value that a library hands over."""
    if isinstance(value, int) and abs(value) > EXACT:  # a time in nanoseconds keeps its digits
        return str(value)
    if isinstance(value, int | float | Decimal):
        return float(value)
    return "" if value is None else str(value)
