import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from tests import literal

DATA = Path(__file__).parent / "data"
threadpool_limits(1)


@pytest.fixture(scope="session")
def reference():
    """The reference run, cut into blocks by a literal loop, and its expected results."""
    _, u, y, a1, b1 = np.loadtxt(DATA / "run.csv", delimiter=",", skiprows=1, unpack=True)
    truth = np.zeros((66, 20))
    truth[:, 0], truth[:, 10] = a1[1:991:15], b1[1:991:15]
    return SimpleNamespace(
        signals={"u": u, "y": y, "truth": truth},
        a1=a1,
        b1=b1,
        A=literal.rows(y, [u], 10, 10)[1:991].reshape(66, 15, 20) / np.sqrt(15),
        y=y[1:991].reshape(66, 15) / np.sqrt(15),
        truth=truth,
        expected=json.loads((DATA / "expected.json").read_text()),
    )
