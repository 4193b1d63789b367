"""The fitted response against the truth, on the linear plants."""

from collections.abc import Callable, Iterator
from time import process_time

import numpy as np

from benchmarks import plants
from benchmarks.page import duration, table
from sparsetrack.arx.response.plant import fit_plant

SEEDS = range(1000, 1100)
MISSING = 0.15
SECTION = """\
## The plant's response

Each linear plant of `benchmarks/plants.py` has a gain of 2 and {samples} samples. Figures are
shares of {runs} runs of the [fit](response.md): the mean over the plants, and the worst plant's,
column by column. The time constant is the slowest one, and the time is that of the CPU for one fit.
Values go missing from the output and from the input, at random and apart.

{table}
"""
HEADER = (
    "missing | plants | order and delay right | gain within 5% | time constant within 5%"
    " | interval holds the gain | interval holds the time constant | time"
)


def _scores(make: Callable[[int], plants.Case], seed: int, missing: float) -> list[float]:
    case = make(seed)
    lost = np.random.default_rng([seed, 1]).random((2, len(case.y))) < missing
    y, u = np.where(lost, np.nan, [case.y, case.u])
    began = process_time()
    (found,) = fit_plant(y, u[:, None]).responses
    spent = process_time() - began
    slowest = -1 / np.log(abs(case.poles[0]))
    gain_error = abs(found.gain - case.gain)
    time_error = abs(max(found.time_constants, default=0) - slowest)
    return [
        (found.delay, len(found.poles)) == (case.delay, len(case.poles)),
        gain_error <= 0.05 * case.gain,
        time_error <= 0.05 * slowest,
        gain_error <= found.gain_margin,
        bool(found.poles) and time_error <= found.time_constant_margins[0],
        spent,
    ]


def _rows(seeds: range) -> Iterator[list[str]]:
    for missing in (0, MISSING):
        plant_means = np.array(
            [np.mean([_scores(make, seed, missing) for seed in seeds], 0) for make in plants.LINEAR]
        )
        shares, times = plant_means[:, :-1], plant_means[:, -1]
        for label, figures, time in (
            ("mean", shares.mean(0), times.mean()),
            ("worst", shares.min(0), times.max()),
        ):
            yield [f"{missing:.0%}", label, *(f"{x:.0%}" for x in figures), duration(time)]


def section(seeds: range = SEEDS) -> str:
    _scores(plants.sensor_noise, 0, 0)  # loads the compiled code
    return SECTION.format(samples=plants.T, runs=len(seeds), table=table(HEADER, _rows(seeds)))
