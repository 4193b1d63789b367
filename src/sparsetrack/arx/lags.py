"""Rows of lagged signals."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, compress, product
from typing import Any

import numpy as np
from scipy import fft

from sparsetrack.arx.terms import Product, Regressor, Term
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.base.errors import SparsetrackError, require_count

MAX_TERMS = 500
"""The most lags in all. Time and memory grow with the square of their number."""
MAX_LAG = 100_000
AUTO = "auto"
MAX_FACTOR = 1e30
"""A factor is clipped at this many times its scale, lest the square of its cube overflow."""
LagSpec = int | str | Iterable[int]


def _listed(name: str, text: str) -> Iterable[int]:
    """Return the lags of a list such as "1-3,24"."""
    spans = []
    for part in filter(None, text.replace(" ", "").split(",")):
        found = re.fullmatch(r"([0-9]{1,9})(?:[-–]([0-9]{1,9}))?", part)
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span:
            raise SparsetrackError(
                f"{name} must be a count or a list of lags such as 1-3,24,168, not {text!r}"
            )
        spans.append(span)
    return chain(*spans)


def _is_count(given: LagSpec) -> bool:
    if isinstance(given, str):
        return re.fullmatch(r"\s*[0-9]{1,9}\s*", given) is not None
    return not np.iterable(given)


def _lags(name: str, given: Any, first: int, least: int) -> list[int]:
    """Return the lags that are `given`: a count of them from `first`, or a list of them."""
    if _is_count(given):
        count = int(given) if isinstance(given, str) else given
        require_count(name, count, 0)
        require_count("the number of lags in all", count or 1, 1, MAX_TERMS)
        return list(range(first, first + count))
    lags: set[int] = set()
    for lag in _listed(name, given) if isinstance(given, str) else given:
        require_count(f"a lag in {name}", lag, least, MAX_LAG)
        lags.add(int(lag))
        require_count("the number of lags in all", len(lags), 1, MAX_TERMS)
    return sorted(lags)


def chosen_terms(inputs: int, output_lags: LagSpec, input_lags: LagSpec, delay: int) -> list[Term]:
    """Return the terms that a user's settings stand for."""
    require_count("n_inputs", inputs, 0)
    require_count("delay", delay, 0, MAX_LAG)
    of_output = _lags("output_lags", output_lags, 1, 1)
    of_each_input = _lags("input_lags", input_lags, delay, 0) if inputs else []
    if inputs and not of_each_input:
        raise SparsetrackError(f"input_lags must give at least 1 lag, not {input_lags!r}")
    if inputs and delay != 1 and not _is_count(input_lags):
        raise SparsetrackError("a list of input_lags names the lags themselves; leave out delay")
    require_count(
        "the number of lags in all", len(of_output) + inputs * len(of_each_input), 1, MAX_TERMS
    )
    return [(0, lag) for lag in of_output] + [
        (1 + i, lag) for i in range(inputs) for lag in of_each_input
    ]


def moves(u: Floats) -> int:
    """Return the number of samples at which any of the inputs u (T, k) moves."""
    return int((np.abs(np.diff(u, axis=0)) > 0).any(axis=1).sum())


def correlations(a: Floats, b: Floats, count: int) -> Floats:
    """Return Σ a[t] b[t − d] along the last axis, for each lag d below `count`."""
    size = fft.next_fast_len(a.shape[-1] + count, real=True)
    return np.asarray(fft.irfft(fft.rfft(a, size) * fft.rfft(b, size).conj(), size)[..., :count])


class Lags:
    """The columns of a row: each term, then each product of them, then the output itself.

    A product's factors are (signal − origin) / scale, with an origin and a scale for each signal.
    """

    def __init__(
        self,
        terms: list[Term],
        products: Sequence[Product] = (),
        origin: Floats | None = None,
        scale: Floats | None = None,
    ) -> None:
        self.terms, self.products = terms, list(products)
        self.signal: Ints  # of each term, then of the output
        self.lag: Ints
        self.signal, self.lag = np.array([*terms, (0, 0)], dtype=np.int64).T.copy()
        self.origin = np.zeros(self.signal.max() + 1) if origin is None else origin
        self.scale = np.ones(len(self.origin)) if scale is None else scale
        places = {term: j for j, term in enumerate(terms)}
        self.factors = [[places[term] for term in lags] for lags in products]
        """The columns that each product multiplies."""

    @property
    def regressors(self) -> list[Regressor]:
        return [*self.terms, *self.products]

    def same_model(self, other: "Lags") -> bool:
        """Return whether both have the same regressors, and both or neither shift their factors."""
        return self.regressors == other.regressors and self.origin.any() == other.origin.any()

    def rescaled(self, centre: Floats, spread: Floats) -> "Lags":
        """Return the same products, for signals that are given as (signal − centre) / spread."""
        if not self.products:
            return self
        return Lags(self.terms, self.products, (self.origin - centre) / spread, self.scale / spread)

    def rows(self, signals: Floats, first: int, end: int) -> Floats:
        """Return the rows of samples first … end − 1 of signals (T, S), which hold their lags."""
        width = signals.shape[1]
        starts = np.arange(first, end)[:, None] * width
        return self.multiplied(signals.ravel().take(starts + (self.signal - self.lag * width)))

    def held_rows(self, signals: Floats) -> Floats:
        """Return a row for every sample, as if each signal had held its first value before."""
        deepest = int(self.lag.max())
        padded = np.pad(signals, ((deepest, 0), (0, 0)), "edge")
        return self.rows(padded, deepest, len(padded))

    def multiplied(self, rows: Floats) -> Floats:
        """Return whole rows, given rows of the terms and the output alone."""
        if not self.products:
            return rows
        with np.errstate(over="ignore"):
            scaled = (rows - self.origin[self.signal]) / self.scale[self.signal]
        columns = np.clip(scaled.T, -MAX_FACTOR, MAX_FACTOR, order="C")
        products = np.array([columns[places].prod(0) for places in self.factors])
        return np.ascontiguousarray(np.hstack([rows[:, :-1], products.T, rows[:, -1:]]))

    def expansion(self) -> Floats:
        """Return the matrix that multiplies a model out.

        It maps the coefficients of the regressors and a constant to those of plain products of the
        signals, in the units of the data.
        """
        places: dict[Product, int] = {(term,): j for j, term in enumerate(self.terms)}
        places |= {monomial: j for j, monomial in enumerate([*self.products, ()], len(self.terms))}
        matrix = np.diag([float(len(monomial) < 2) for monomial in places])
        for monomial in self.products:
            signals = [signal for signal, _ in monomial]
            for kept in product((True, False), repeat=len(monomial)):
                parts = np.where(kept, 1.0, -self.origin[signals]) / self.scale[signals]
                if parts.all():
                    matrix[places[tuple(compress(monomial, kept))], places[monomial]] += (
                        parts.prod()
                    )
        return matrix

    @property
    def rank(self) -> Floats:
        """The place of each term, from 1, in its run of consecutive lags; 1 for a product."""
        ranks = np.ones(len(self.terms) + len(self.products))
        for j, (signal, lag) in enumerate(self.terms):
            if j and self.terms[j - 1] == (signal, lag - 1):
                ranks[j] = ranks[j - 1] + 1
        return ranks
