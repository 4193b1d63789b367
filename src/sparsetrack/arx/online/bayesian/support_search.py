"""Local search for the most probable states of the terms, from those of the last row."""

import numpy as np

from sparsetrack.arx.online.bayesian import spike_slab
from sparsetrack.arx.online.bayesian.spike_slab import (
    EXCLUDED,
    INHERITED,
    RESET,
    Regression,
    Workspace,
)
from sparsetrack.base.arrays import Floats, Ints
from sparsetrack.kernels.jit import inline, inner
from sparsetrack.kernels.simd import keep_rolled
from sparsetrack.kernels.vectors import ALL, mix

MAX_SPARSE = 12
"""With more terms than this the dense experts lead, and the search does less."""
_MOVES = 4  # greedy steps for each new row
_NEGLIGIBLE_ODDS = 0.01  # less probable states would add terms, and move nothing
_MAX_ENUMERATED = 6  # inherited terms whose states are all tried
_FORCE = 1e6  # added to the log probability of a state, so that no move leaves it
_TOLERANCE = 1e-6  # of a score: rounding must neither pass for a gain nor break a tie


@inner
def _inclusion(xx: float, xy: float, precision: float, mean: float) -> tuple[float, float]:
    """Return what including a term adds to Q, and its Occam factor on |Λ|/|H|.

    They are Λm² − (xy + Λm)²/(xx + Λ) and Λ/(xx + Λ).
    """
    inverse = 1 / (xx + precision)
    occam = precision * inverse
    return xx * mean * mean * occam - xy * ((xy + 2 * precision * mean) * inverse), occam


@inner
def _gain(log_odds: float, occam: float, old: float, new: float, dof: float, best: float) -> float:
    """Return the gain in the score, log_odds + ½ log occam + dof/2 · log(old Q / new Q).

    If a bound without logarithms puts it below `best`, return −inf.
    """
    ratio = old / max(new, spike_slab.ROUNDING * old)
    if not log_odds + dof / 2 * (ratio - 1) > best:
        return -np.inf
    return log_odds + np.log(occam) / 2 + dof / 2 * np.log(ratio)  # type: ignore[no-any-return]


@inner
def _has_room(count: int, dof: float) -> bool:
    """Return whether one more term may join the `count` that are included."""
    return count < spike_slab.MAX_INCLUDED and count < dof / 2


@inner
def change_one(problem: Regression, states: Ints, work: Workspace, rss: float, count: int) -> bool:
    """After `fit`, make the change of one state that gains most, if any gains."""
    prior, dof, has_room = problem.prior, problem.dof, _has_room(count, problem.dof)
    best, term, choice = _TOLERANCE, -1, EXCLUDED
    for j in range(len(states)):
        xx, xy, present = max(work.partial_xx[j], 0.0), work.partial_xy[j], prior[j, states[j]]
        rss_without, present_score = rss, present.log_prob
        if states[j] != EXCLUDED:
            added, occam = _inclusion(xx, xy, present.precision, present.location)
            rss_without, present_score = rss - added, present_score + np.log(occam) / 2
        elif not has_room:
            continue
        for state in range(3):
            new, added, occam = prior[j, state], 0.0, 1.0
            if state == states[j] or new.log_prob == -np.inf:
                continue
            if state != EXCLUDED:
                added, occam = _inclusion(xx, xy, new.precision, new.location)
            gain = _gain(new.log_prob - present_score, occam, rss, rss_without + added, dof, best)
            if gain > best:
                best, term, choice = gain + _TOLERANCE, j, state
    if term >= 0:
        states[term] = choice
    return term >= 0


@inner
def swap_one(problem: Regression, states: Ints, work: Workspace, rss: float, count: int) -> bool:
    """After `fit`, make the best exchange of an included term for an excluded one, if any gains."""
    prior, best, leaving, entering = problem.prior, _TOLERANCE, -1, -1
    for a in range(count):
        i, row = work.included[a], work.swept[a]
        present, value, precision = prior[i, states[i]], work.mean[i], 1 / work.variance[i]
        rss_without = (
            rss
            + value * (value * precision)
            - present.precision * present.location * present.location
        )
        removal = prior[i, EXCLUDED].log_prob - present.log_prob
        removal += np.log(precision / present.precision) / 2
        for j in range(len(states)):
            if states[j] == EXCLUDED:
                xi, new = row[j] * precision, prior[j, RESET]  # the partial product of j with i
                xx, xy = max(work.partial_xx[j], 0.0) + xi * row[j], work.partial_xy[j] + xi * value
                added, occam = _inclusion(xx, xy, new.precision, 0.0)
                log_odds = removal + new.log_prob - prior[j, EXCLUDED].log_prob
                gain = _gain(log_odds, occam, rss, rss_without + added, problem.dof, best)
                if gain > best:
                    best, leaving, entering = gain + _TOLERANCE, i, j
    if leaving >= 0:
        states[leaving], states[entering] = EXCLUDED, RESET
    return leaving >= 0


@inner
def hill_climb(problem: Regression, states: Ints, work: Workspace) -> tuple[float, float, int]:
    """Take a few greedy steps, and then do as `fit` does."""
    moves = _MOVES
    while True:
        score, rss, count = spike_slab.fit(problem, states, work)
        if moves <= 0 or not (
            change_one(problem, states, work, rss, count)
            or (count <= MAX_SPARSE and swap_one(problem, states, work, rss, count))
        ):
            return score, rss, count
        moves -= 1 if count <= MAX_SPARSE else _MOVES


@inline
def perturb(problem: Regression, states: Ints, work: Workspace, term: int) -> None:
    """A step of iterated local search: climb with `term` forced in or out, and keep a gain.

    Several lags of an input can stand in for one of the output, and a factor common to both
    sides adds two terms. No single move undoes either.
    """
    proposal, entering = work.proposal, states[term] == EXCLUDED
    current, _, count = spike_slab.fit(problem, states, work)
    if count > MAX_SPARSE or (entering and not _has_room(count, problem.dof)):
        return
    spike_slab.copy_states(proposal, states)
    proposal[term] = RESET if entering else EXCLUDED
    forced = problem.prior[term, proposal[term]]
    log_prob = forced.log_prob
    forced.log_prob += _FORCE
    score = hill_climb(problem, proposal, work)[0] - _FORCE
    forced.log_prob = log_prob
    if score > current + _TOLERANCE:
        spike_slab.copy_states(states, proposal)


@inline
def marginalise(
    problem: Regression, states: Ints, work: Workspace, score: float, mean: Floats
) -> float:
    """Sum over which of the earlier terms are reset: a row or two cannot tell which one jumped.

    `score` and `mean` are those of `states`. Return log Σ exp(score), and make `mean` the
    average of the β̂ with those weights.
    """
    prior, proposal, inherited, total = problem.prior, work.proposal, 0, 1.0
    for j in range(len(states)):
        keep_rolled()
        if prior[j, INHERITED].precision > 0:
            inherited += 1
    if inherited > _MAX_ENUMERATED:
        return score
    for choices in range(1 << inherited):  # a bit for each inherited term, set if it is reset
        same = True
        for j in range(len(states)):
            keep_rolled()
            proposal[j] = states[j]
            if prior[j, INHERITED].precision > 0:
                proposal[j], choices = RESET if choices & 1 else INHERITED, choices >> 1
            same &= proposal[j] == states[j]
        if not same and spike_slab.count_included(proposal) <= spike_slab.MAX_INCLUDED:
            odds = np.exp(min(spike_slab.fit(problem, proposal, work)[0] - score, 50.0))
            if odds > _NEGLIGIBLE_ODDS:
                total += odds
                mix(1 - odds / total, mean, odds / total, work.mean, ALL)
    return score + np.log(total)  # type: ignore[no-any-return]
