"""An experiment as lists of work, one for each stage.

A stage's list holds only what its results depend on, and each distinct item once. So the points
of a sweep share what they can, and an edit reruns only the stages whose list it changes.
"""

from dataclasses import dataclass, field
from typing import Any

from sparsetrack.config.fields import unknown
from sparsetrack.config.messages import validated
from sparsetrack.config.schema import OPTIONS, Experiment, Tracker
from sparsetrack.errors import SparsetrackError

Item = dict[str, Any]


@dataclass(frozen=True)
class Plan:
    datasets: list[Item] = field(default_factory=list)
    """seed, system."""
    problems: list[Item] = field(default_factory=list)
    """dataset (an index), lam, mu."""
    trackers: list[Item] = field(default_factory=list)
    """problem (an index), method, options, tune, tuning_runs."""
    rows: list[Item] = field(default_factory=list)
    """tracker (an index), name, value (of the sweep), and the settings of the metrics."""

    def through(self, stage: str) -> dict[str, list[Item]]:
        """The lists up to and including `stage`, as a rule's `params`."""
        stages = list(vars(self))
        return {name: getattr(self, name) for name in stages[: stages.index(stage) + 1]}

    @property
    def runs(self) -> int:
        return max(int(row["runs"]) for row in self.rows)

    @property
    def methods(self) -> dict[str, str]:
        """The method behind each tracker's name."""
        return {row["name"]: self.trackers[row["tracker"]]["method"] for row in self.rows}

    def data_of(self, tracker: Item) -> int:
        return int(self.problems[tracker["problem"]]["dataset"])


def _index(items: list[Item], item: Item) -> int:
    if item not in items:
        items.append(item)
    return items.index(item)


def _with_value(experiment: Experiment, setting: str, value: float, where: str) -> Experiment:
    data = experiment.model_dump(exclude={"sweep", "title", "shown_run"})
    holder: Any = None
    node: Any = data
    key: Any = None
    for part in setting.split("."):
        keys = list(node) if isinstance(node, dict) else []
        if isinstance(node, list):
            keys = [str(i) for i in range(len(node))]
        if part not in keys:
            raise SparsetrackError(f"{where}.setting = {setting}: {unknown('key', part, keys)}")
        holder, key = node, int(part) if isinstance(node, list) else part
        node = holder[key]
    if isinstance(node, dict) and node.get("kind") == "constant":
        holder, key = node, "value"
    elif key != "n_steps" and isinstance(node, dict | list | str | bool):
        raise SparsetrackError(f"{where}.setting = {setting}: only a number can be swept")
    if key in ("std", "snr_db") and "snr_db" in holder:
        holder.clear()
    holder[key] = int(value) if value.is_integer() else value
    try:
        return validated(Experiment, data)
    except SparsetrackError as error:
        raise SparsetrackError(f"{where}.values has {value:g}, which gives {error}") from None


def _variants(tracker: Tracker, point: Experiment, steps_swept: bool) -> list[tuple[str, Item]]:
    """The name and options of each tracker that one entry of the config stands for."""
    given = tracker.model_dump() | {"step": tracker.step or point.step}
    options = {key: given[key] for key in OPTIONS[tracker.method]}
    stem, suffix = tracker.name or tracker.method, "" if tracker.cap_step else "-fixed"
    if "n_steps" not in options:
        return [(stem, options)]
    return [
        (stem + ("" if steps_swept else f"-{steps}") + suffix, options | {"n_steps": steps})
        for steps in tracker.n_steps or point.n_steps
    ]


def _add_point(
    plan: Plan, point: Experiment, setting: str, value: float | None, where: str
) -> None:
    dataset = _index(plan.datasets, {"seed": point.seed, "system": point.system.model_dump()})
    problem = _index(plan.problems, {"dataset": dataset, "lam": point.lam, "mu": point.mu})
    shared = point.model_dump(include={"runs", "bounds", "support_threshold", "jump_size", "step"})
    names = []
    for position, tracker in enumerate(point.trackers):
        swept = setting == (f"trackers.{position}.n_steps" if tracker.n_steps else "n_steps")
        if setting.startswith(("n_steps.", f"trackers.{position}.n_steps.")):
            raise SparsetrackError(f"{where}.sweep.setting = {setting}: sweep n_steps as a whole")
        for name, options in _variants(tracker, point, swept):
            if name in names:
                raise SparsetrackError(
                    f"{where}.trackers: two trackers are called {name!r}; give one a name"
                )
            names.append(name)
            item = {"problem": problem, "method": tracker.method, "options": options}
            item |= {"tune": tracker.tune, "tuning_runs": point.tuning_runs if tracker.tune else 0}
            row = {"tracker": _index(plan.trackers, item), "name": name, "value": value}
            plan.rows.append(row | shared)


def make_plan(name: str, experiment: Experiment) -> Plan:
    plan, sweep, where = Plan(), experiment.sweep, f"experiments.{name}"
    if sweep is None:
        _add_point(plan, experiment, "", None, where)
        return plan
    for value in sorted(sweep.values):
        point = _with_value(experiment, sweep.setting, value, f"{where}.sweep")
        _add_point(plan, point, sweep.setting, value, where)
    if len(sweep.values) > 1:
        settings = {str(row | {"value": None}) for row in plan.rows}
        if len(settings) * len(sweep.values) == len(plan.rows):
            raise SparsetrackError(
                f"{where}.sweep.setting = {sweep.setting}: no tracker of this experiment reads it"
            )
    return plan
