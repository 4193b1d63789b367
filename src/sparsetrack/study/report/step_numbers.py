"""The article's numbers on what the steps do, on ADMM, and on where the blocks start."""

from typing import Any

from sparsetrack.study.analysis.statistics import Estimate, below, estimate, paired
from sparsetrack.study.report.formatting import exact, interval, number, percent, plus_minus
from sparsetrack.study.report.stored_tables import Evidence, Frame, bound_over_regret

_KINDS = ("holding", "after", "quiet")
_CLOSE = 0.1  # curves have collapsed if they differ by no more than this share


def _gain(evidence: Evidence, kind: str) -> Estimate:
    """Return what the most steps add to the regret of the fewest, in one kind of block."""
    table, steps = evidence.jump_losses, evidence.steps
    few, many = (table[table.n_steps == r][kind] for r in (steps[0], steps[-1]))
    return paired(many, few) if len(steps) > 1 else estimate([])


def _iterative(evidence: Evidence) -> Frame:
    return evidence.lengths[evidence.lengths.method != "proximal"]


def _spread(evidence: Evidence) -> float:
    """Return the most by which two mean regrets of IST or ADMM differ at one length, as a share."""
    means = _iterative(evidence).groupby(["length", "method", "n_steps"]).regret.mean()
    return float((means.groupby("length").max() / means.groupby("length").min()).max() - 1)


def _along_ist(evidence: Evidence) -> Frame:
    """Return IST's runs at each length, at the config's own step."""
    ist = evidence.lengths[evidence.lengths.method == "ist"]
    return ist[ist.step == ist.step.max()]


def _alignment(evidence: Evidence) -> dict[str, Any]:
    table = evidence.alignment
    by_start, papers_start = table[table.capped].groupby("start").mse.mean(), table[~table.capped]
    values: dict[str, Any] = {"own_start_runs": papers_start.run.nunique()}
    for name, start in (("least", by_start.idxmin()), ("most", by_start.idxmax())):
        values |= {f"start_{name}": start, f"start_{name}_mse": number(by_start[start], 2)}
    for name, r in (("few", evidence.steps[0]), ("many", evidence.steps[-1])):
        error = estimate(papers_start[papers_start.n_steps == r].mse)
        values[f"{name}_own_start_mse"] = plus_minus(error.mean, error.std)
    return values


def values(evidence: Evidence) -> dict[str, Any]:
    rows = _iterative(evidence)
    along = _along_ist(evidence).groupby("length").mean(numeric_only=True)
    admm, proximal = rows[rows.method == "admm"], bound_over_regret(rows, "proximal_regret")
    ratio = bound_over_regret(admm, "admm_bound")
    found = _alignment(evidence) | {
        "first_runs": rows.run.nunique(),
        "length_cases": len(rows),
        "length_spread": percent(_spread(evidence)),
        "proximal_least": number(proximal.min(), 3),
        "proximal_most": number(proximal.max(), 3),
        "admm_cases": len(admm),
        "admm_violations": admm.violated.count(),
        "admm_ratio": number(ratio.median(), 2),
        "admm_least_ratio": number(ratio.min(), 2),
        "admm_steps": exact(admm.n_steps.min()),
        "most_ist_steps": exact(along.n_steps.max()),
        "jump_blocks": exact(round(evidence.jump_losses.jumps.mean(), 1)),
    }
    for metric in ("regret", "mse"):
        found[f"best_{metric}_length"] = number(along.mean_length[along[metric].idxmin()], 2)
    return found | {f"{kind}_gain": interval(_gain(evidence, kind)) for kind in _KINDS}


def _has_an_inner_minimum(evidence: Evidence, metric: str) -> bool:
    """Return whether the best length is below the shortest and the longest, run by run."""
    runs = _along_ist(evidence).pivot_table(metric, index="run", columns="length")
    best = runs[runs.mean().idxmin()]
    return below(best, runs.iloc[:, 0]) and below(best, runs.iloc[:, -1])


def facts(evidence: Evidence) -> dict[str, bool]:
    proximal = bound_over_regret(_iterative(evidence), "proximal_regret")
    late = evidence.horizon.groupby("n_steps").late_loss
    by_start = evidence.alignment[evidence.alignment.capped].groupby("start").mse
    means = by_start.mean()
    best, worst = (by_start.get_group(start) for start in (means.idxmin(), means.idxmax()))
    return {
        "start_matters": below((1 + _CLOSE) * best, worst),
        "late_rise": below(*map(late.get_group, (evidence.steps[0], evidence.steps[-1]))),
        "collapses": _spread(evidence) <= _CLOSE,
        "like_proximal": (proximal - 1).abs().max() <= 2 * _CLOSE,
        "best_enclosed": all(_has_an_inner_minimum(evidence, m) for m in ("regret", "mse")),
        "rise_at_jumps": _gain(evidence, "after").low > 0 > _gain(evidence, "quiet").high,
    }
