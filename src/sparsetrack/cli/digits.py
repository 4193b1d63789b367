"""How many digits a number is shown with."""

import math
import re


def _significant(size: float, margin: float) -> int:
    """Count the digits of a number of this size, down to the first digit of the margin."""
    return math.floor(math.log10(size)) - math.floor(math.log10(margin)) + 1


def of_range(low: float, high: float) -> str:
    """Return a format with six digits, or with as many more as show two of the range's width."""
    if not 0 < high - low < math.inf:
        return ".6g"
    return f".{min(max(_significant(max(-low, high), high - low) + 1, 6), 17)}g"


def rounded(values: list[float], margin: float) -> list[str]:
    """Write the values down to the first digit of the margin, but with fifteen at most."""
    size = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    margin = max(margin if 0 < margin < size else size / 100, 1e-14 * size)
    if size and not 1e-4 < size < 1e9:
        digits = max(_significant(size, margin), 2)
        texts = [f"{value:.{digits if abs(value) > 2 * margin else 1}g}" for value in values]
    else:
        fewest = 2 if size < 1 else 1 if size < 30 else 0
        places = max(-math.floor(math.log10(margin or 1)), fewest)
        texts = [f"{value:.{places}f}" if value else "0" for value in values]
    return [re.sub("^-", "−" if float(text) else "", text) for text in texts]


def to_margin(values: list[float], margin: float, spacing: float = math.inf) -> list[str]:
    """Write the values, the last with its ±, with digits that also show a gap of `spacing`."""
    if margin < 1e-4 * max(map(abs, values)) and margin < spacing / 1e3:  # there is no noise
        margin = 0.0
    shown = 0 < margin < math.inf
    *texts, plus = rounded([*values, margin if shown else 0], min(margin or spacing, spacing))
    if shown and plus.strip("0."):
        texts[-1] += f" ± {plus}"
    return texts


def with_margin(value: float, margin: float) -> str:
    return to_margin([value], margin)[0]


def roughly(value: float) -> str:
    """Write a value that has no margin with about two digits."""
    return rounded([value], abs(value) / 10)[0]
