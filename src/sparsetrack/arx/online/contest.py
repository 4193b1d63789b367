"""Whether a rival model has predicted better than the plain one, on samples that neither had seen.

    lead ← lead + loss(plain error) − loss(rival's error) − handicap
    loss(e) = (ν + 1)/2 · log(1 + e²/(νσ²))

This is a log likelihood ratio under Student's noise. Like Page's CUSUM it is kept within bounds,
so that old merit does not excuse a failure for long. σ² is the recent noise, or the long-run one
if that is more, since to win in a lull is worth little.
"""

import numpy as np

from sparsetrack.arx.online.bayesian.innovations import new_innovations, update_innovations
from sparsetrack.base.arrays import Floats, Mask, Records
from sparsetrack.kernels.jit import lean_kernel
from sparsetrack.kernels.records import records

_STUDENT_DOF = 8.0  # ν: with these tails, one outlier does not decide the contest
_NEEDED_LEAD = 5.0  # odds of 150 to 1
_HANDICAP = 0.01  # a rival must gain one percent of the error to hold its lead
_MEMORY = 500  # samples, of the long-run noise
_MIN_LEAD, _MAX_LEAD = -5.0, 25.0  # so that a few dozen samples can overturn any verdict


@lean_kernel
def _judge(states: Records, scales: Records, plain: Floats, rival: Floats, leads: Mask) -> None:
    state, innovations = states[0], scales[0]
    for t in range(len(plain)):
        leads[t] = state.lead > _NEEDED_LEAD
        if np.isnan(plain[t]) or np.isnan(rival[t]):
            continue
        update_innovations(innovations, rival[t] if leads[t] else plain[t], 0.0)
        recent = innovations.variance
        state.noise += (recent - state.noise) / min(innovations.count, _MEMORY)
        width = _STUDENT_DOF * max(recent, state.noise) + 1e-300
        ratio = np.log(width + plain[t] ** 2) - np.log(width + rival[t] ** 2)
        lead = state.lead + (_STUDENT_DOF + 1) / 2 * ratio - _HANDICAP
        state.lead = min(max(lead, _MIN_LEAD), _MAX_LEAD)


class Contest:
    """The lead of a rival model over the plain one."""

    def __init__(self) -> None:
        self._state, self._innovations = records(lead=0.0, noise=0.0), new_innovations()

    @property
    def rival_leads(self) -> bool:
        return bool(self._state["lead"][0] > _NEEDED_LEAD)

    def judge(self, plain: Floats, rival: Floats) -> Mask:
        """Take both models' next errors. Return whether the rival led before each."""
        leads = np.zeros(len(plain), bool)
        _judge(self._state, self._innovations, plain, rival, leads)
        return leads
