"""Stage 3: tune the trackers that ask for it, then run all of them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from sparsetrack.analysis.accuracy import mse
from sparsetrack.config.plan import Item, Plan
from sparsetrack.config.system import Recording
from sparsetrack.files import PathLike, read_json
from sparsetrack.pipeline.runs import stored_runs, system_of
from sparsetrack.pipeline.storage import Record, Store
from sparsetrack.solvers.base import Options
from sparsetrack.solvers.cost import ElasticNet
from sparsetrack.solvers.methods import track
from sparsetrack.tvarx.simulate import Stream, simulated_run


def cost_of(plan: Plan, tracker: Item) -> ElasticNet:
    problem = plan.problems[tracker["problem"]]
    return ElasticNet(problem["lam"], problem["mu"])


def _tune(plan: Plan, tracker: Item) -> Item:
    grid = tracker["tune"]
    if not grid:
        return {"chosen": {}, "candidates": []}
    dataset, cost = plan.datasets[plan.data_of(tracker)], cost_of(plan, tracker)
    system = system_of(dataset)
    assert not isinstance(system, Recording)
    candidates = [dict(zip(grid, values, strict=True)) for values in product(*grid.values())]
    scores = np.zeros(len(candidates))
    for number in range(tracker["tuning_runs"]):
        run = simulated_run(system, dataset["seed"], number, Stream.TUNING)
        assert run.truth is not None
        for i, candidate in enumerate(candidates):
            options = Options(**tracker["options"] | candidate)
            estimates = track(tracker["method"], cost, options, run.A, run.y)
            scores[i] += mse(estimates, run.truth) / tracker["tuning_runs"]
    return {
        "chosen": candidates[int(scores.argmin())],
        "candidates": [
            candidate | {"mse": float(score) if np.isfinite(score) else None}
            for candidate, score in zip(candidates, scores, strict=True)
        ],
    }


def tune(plan: Plan) -> list[Item]:
    """For each tracker, the candidate with the lowest mean MSE on the tuning runs."""
    return [_tune(plan, tracker) for tracker in plan.trackers]


def tuned(plan: Plan, tuning: list[PathLike]) -> Plan:
    """The plan with the choices of a tuning file, if there is one, among its options."""
    if not tuning:
        return plan
    pairs = zip(plan.trackers, read_json(tuning[0]), strict=True)
    return replace(plan, trackers=[t | {"options": t["options"] | c["chosen"]} for t, c in pairs])


def estimate(plan: Plan, datasets: PathLike) -> Iterator[Record]:
    with Store(datasets) as store:
        for dataset in range(len(plan.datasets)):
            for number, run in stored_runs(plan, store, dataset):
                for index, tracker in enumerate(plan.trackers):
                    if plan.data_of(tracker) == dataset:
                        cost, options = cost_of(plan, tracker), Options(**tracker["options"])
                        x = track(tracker["method"], cost, options, run.A, run.y)
                        yield index, number, {"x": x}
