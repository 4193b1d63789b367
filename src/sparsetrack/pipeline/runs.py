"""Stored datasets, read back as blocks."""

from collections.abc import Iterator

from sparsetrack.config.plan import Item, Plan
from sparsetrack.config.system import TVARX, Gaussian, Recording, System
from sparsetrack.pipeline.storage import Store
from sparsetrack.tvarx.blocks import Run, as_run

_MODELS: dict[str, type[System]] = {"tvarx": TVARX, "gaussian": Gaussian, "recording": Recording}


def system_of(dataset: Item) -> System:
    return _MODELS[dataset["system"]["model"]].model_validate(dataset["system"])


def stored_runs(plan: Plan, store: Store, dataset: int) -> Iterator[tuple[int, Run]]:
    """The number and blocks of each stored run of one dataset."""
    system = system_of(plan.datasets[dataset])
    for run in store.runs(dataset):
        yield run, as_run(system, store.read(dataset, run))
