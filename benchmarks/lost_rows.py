"""What lost rows do to the conclusions of `track`. It prints a table when it is run."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from benchmarks import plants
from benchmarks.page import table
from sparsetrack import ARXTracker
from sparsetrack.cli.track import Pass, Request
from sparsetrack.recordings.reader import Reader
from sparsetrack.recordings.source import Hints

SEEDS = range(1000, 1010)
RATES = (0.05, 0.15, 0.3)
OPTIONS = {"n_inputs": 1, "fit_intercept": True, "lam": None, "mu": None, "forgetting": None}


def white_input(seed: int) -> plants.Case:
    """A sparse ARX plant, whose lost inputs cannot be guessed."""
    u, noise = np.random.default_rng(seed).standard_normal((2, 800))
    driven = lfilter([0, 0.4, 0.2], [1], u) + 0.05 * noise
    return plants.Case(lfilter([1], [1, -0.7], driven), u, gain=2.0)


def outcome(case: plants.Case, seed: int, rate: float, gaps: str) -> tuple[float, bool, bool]:
    """The gain's relative error; whether there is a false change; whether the true one is found."""
    assert case.u is not None and case.gain is not None
    kept = np.flatnonzero(np.random.default_rng([seed, 1]).random(len(case.y)) > rate)
    with tempfile.TemporaryDirectory() as scratch:
        np.savez(path := Path(scratch, "log.npz"), time=kept, y=case.y[kept], u=case.u[kept])
        record = Reader(path, "y", ["u"], Hints(gaps=gaps)).load()
    run = Pass(record, Request(OPTIONS, path), ARXTracker(1))
    for _ in run:
        pass
    found = run.explain()
    times = [kept[record.row(change)] for change in found.changes]
    near = np.abs(np.subtract.outer(times, case.changes)) <= 10
    error = abs(found.segments[-1].response[0].gain / case.gain - 1)
    return error, not near.any(1).all(), bool(near.any())


def _rows() -> Iterator[list[str]]:
    for plant in (white_input, plants.sensor_noise, plants.gain_loss):
        for rate in RATES:
            cells = []
            for gaps in ("missing", "ignore"):
                errors, false, found = np.array([outcome(plant(s), s, rate, gaps) for s in SEEDS]).T
                cells.append(f"{np.median(errors):.1%}; {false.sum():.0f}")
                cells[-1] += f"; {found.sum():.0f}" * bool(plant(0).changes)
            yield [f"`{plant.__name__}`", f"{rate:.0%}", *cells]


if __name__ == "__main__":
    table("record | rows lost | by default | with `--gaps ignore`", _rows())
