import pickle

import numba
import numpy as np

from sparsetrack.kernels.records import records


@numba.njit
def tick(states):
    state = states[0]
    state.count += 1
    state.level /= 2


def test_a_kernel_changes_a_copy_of_records_in_place():
    first = records(count=0, level=3.0, seen=False)
    copy = pickle.loads(pickle.dumps(first))
    for run in (tick, tick.py_func):
        run(copy)
    assert (first.tolist(), copy.tolist()) == ([(0, 3.0, False)], [(2, 0.75, False)])
    assert [first.dtype[name] for name in first.dtype.names] == [np.int64, float, bool]
