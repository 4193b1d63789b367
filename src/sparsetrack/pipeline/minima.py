"""Stage 2: the certified minimum of every block."""

from collections.abc import Iterator

from sparsetrack.arrays import Arrays
from sparsetrack.config.plan import Plan
from sparsetrack.errors import SparsetrackError
from sparsetrack.files import PathLike
from sparsetrack.pipeline.runs import stored_runs
from sparsetrack.pipeline.storage import Record, Store
from sparsetrack.solvers.base import Options
from sparsetrack.solvers.cost import ElasticNet
from sparsetrack.solvers.exact import Exact
from sparsetrack.tvarx.blocks import Run


def _solve(run: Run, cost: ElasticNet, benchmark: str) -> Arrays:
    if benchmark == "active_set":
        return {"z": Exact(cost, Options(), run.A.shape[-1]).track(run.A, run.y)}
    from sparsetrack.solvers.convex import cvxpy_minima  # only jobs that use CVXPY import it

    z, moved = cvxpy_minima(run.A, run.y, cost)
    return {"z": z, "moved": moved}


def solve(plan: Plan, datasets: PathLike, benchmark: str) -> Iterator[Record]:
    with Store(datasets) as store:
        for index, problem in enumerate(plan.problems):
            cost = ElasticNet(problem["lam"], problem["mu"])
            for number, run in stored_runs(plan, store, problem["dataset"]):
                try:
                    yield index, number, _solve(run, cost, benchmark)
                except SparsetrackError as error:
                    raise SparsetrackError(f"run {number}: {error}") from None
