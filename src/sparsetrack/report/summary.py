"""The tables and sentences of any named experiment, from its runs alone."""

from typing import Any

import numpy as np

from sparsetrack.analysis.names import BOUNDS, PROVEN
from sparsetrack.analysis.statistics import estimate, paired
from sparsetrack.report.evidence import Frame, looseness
from sparsetrack.report.table import Table
from sparsetrack.report.text import (
    BOUND_LABELS,
    exact,
    interval,
    listing,
    number,
    setting_label,
)

METRIC_LABELS = {"mse": "MSE", "regret": "regret", "f1": "support F1", "delay": "delay (blocks)"}


def metrics_of(runs: Frame) -> list[str]:
    """A recording has no truth, and a smooth system no jumps."""
    return [metric for metric in METRIC_LABELS if runs[metric].notna().any()]


def _groups(runs: Frame) -> Any:
    return runs.groupby([key for key in ("value", "tracker") if key in runs], sort=False)


def summary_table(runs: Frame, setting: str | None, chosen: list[dict[str, float]]) -> Table:
    """Means with 95% intervals. `chosen` holds the tuned options of each row, if any are tuned."""
    metrics, any_diverged = metrics_of(runs), runs.diverged.any()
    records, rows = [], []
    for index, ((*value, tracker), own) in enumerate(_groups(runs)):
        tuned = ", ".join(f"{k} = {v:g}" for k, v in chosen[index].items()) if chosen else ""
        record = {"value": value[0]} if value else {}
        record |= {"tracker": tracker, "tuned": tuned, "runs": len(own)}
        record["diverged"] = int(own.diverged.sum())
        row = [*map(exact, value), tracker, *[tuned] * bool(chosen)]
        for metric in metrics:
            mean = estimate(own[metric])
            record |= {metric: mean.mean, f"{metric}_half_width": mean.half_width}
            row.append(interval(mean))
        records.append(record | {f"{b}_median": own[b].dropna().median() for b in BOUNDS})
        rows.append(row + [str(record["diverged"])] * int(any_diverged))
    labels = [setting_label(setting)] if setting else []
    labels += ["tracker", *["tuned"] * bool(chosen)]
    header = labels + [METRIC_LABELS[m] for m in metrics] + ["diverged"] * int(any_diverged)
    return Table(header, rows, records, len(labels))


def paired_table(runs: Frame) -> Table:
    """Each tracker minus the first, run by run."""
    metrics = metrics_of(runs)
    (_, first), *others = runs.groupby("tracker", sort=False)
    records, rows = [], []
    for tracker, own in others:
        record, row = {"tracker": tracker, "minus": first.tracker.iloc[0]}, [tracker]
        for metric in metrics:
            difference = paired(own[metric], first[metric])
            record |= {metric: difference.mean, f"{metric}_half_width": difference.half_width}
            row.append(interval(difference))
        records.append(record)
        rows.append(row)
    return Table(["tracker", *(METRIC_LABELS[metric] for metric in metrics)], rows, records)


def _comparison(runs: Frame, metric: str) -> str:
    (reference, first), *others = runs.groupby("tracker", sort=False)
    label, means = METRIC_LABELS[metric], _groups(runs)[metric].mean()
    if np.isinf(means.min()):
        return f"No tracker has a finite mean {label}."
    if not others:
        return f"The mean {label} of {reference} is {number(means.min())}."
    text = f"The lowest mean {label}, {number(means.min())}, is that of {means.idxmin()}."
    differences = {name: paired(own[metric], first[metric]) for name, own in others}
    lower = [name for name, d in differences.items() if d.high < 0]
    higher = [name for name, d in differences.items() if d.low > 0]
    sides = [f"{s} for {listing(n)}" for s, n in (("lower", lower), ("higher", higher)) if n]
    if sides:
        text += f" Against {reference}, the paired interval shows it {', and '.join(sides)}."
    return text


def _best_values(runs: Frame, metric: str, label: str) -> str:
    parts = []
    for tracker, own in runs.groupby("tracker", sort=False):
        means = own.groupby("value")[metric].mean()
        parts.append(
            f"for {tracker} is lowest at {label} = {exact(means.idxmin())} ({number(means.min())}) "
            f"and highest at {exact(means.idxmax())} ({number(means.max())})"
        )
    return f"The mean {METRIC_LABELS[metric]} {'; '.join(parts)}."


def _tightest(runs: Frame, label: str) -> str:
    parts = []
    for bound in PROVEN:
        ratios = {value: looseness(own, bound).median() for value, own in runs.groupby("value")}
        known = {value: ratio for value, ratio in ratios.items() if np.isfinite(ratio)}
        if known:
            best = min(known, key=known.__getitem__)
            parts.append(
                f"{number(known[best])} at {label} = {exact(best)} ({BOUND_LABELS[bound]})"
            )
    return f"The median of bound over regret falls as low as {'; '.join(parts)}." if parts else ""


def findings(runs: Frame, setting: str | None) -> str:
    """What the experiment shows, in sentences that its numbers decide."""
    metrics = [metric for metric in ("mse", "regret") if metric in metrics_of(runs)]
    if setting is None:
        sentences = [_comparison(runs, metric) for metric in metrics]
    else:
        label = setting_label(setting)
        sentences = [_best_values(runs, metric, label) for metric in metrics]
        sentences.append(_tightest(runs, label))
    if diverged := list(runs[runs.diverged].tracker.unique()):
        sentences.append(
            f"Some runs of {listing(diverged)} diverged: there the mean MSE is infinite, and "
            "support and delay are of the other runs."
        )
    broken = sorted({name for cell in runs.violated.dropna() for name in cell.split()})
    if broken:
        names = "; ".join(BOUND_LABELS[name] for name in broken)
        sentences.append(f"In some run the regret passes these bounds: {names}.")
    return " ".join(filter(None, sentences))
