"""`track --forecast`."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import plants
from sparsetrack.cli import main


def forecast(tmp_path, capsys, columns, *options):
    pd.DataFrame(columns).to_csv(tmp_path / "in.csv", index=False)
    names = [f"--{name}={name}" for name in columns]
    assert main(["track", str(tmp_path / "in.csv"), *names, f"--out={tmp_path}/out", *options]) == 0
    return pd.read_csv(tmp_path / "out" / "forecast.csv"), capsys.readouterr().out


def test_products_and_gaps(tmp_path, capsys):
    y, u = (signal[:640] for signal in plants.bilinear(0)[:2])
    lost = (np.arange(640) >= 600) | (np.arange(640) % 23 == 22)
    columns = {"y": np.where(lost, np.nan, y), "u": u}
    ahead, said = forecast(tmp_path, capsys, columns, "--degree=2", "--forecast=40")
    assert ahead.predicted.to_numpy() == pytest.approx(y[600:], abs=0.15)
    assert ((ahead.lower < y[600:]) & (y[600:] < ahead.upper)).mean() >= 0.85
    assert f"{ahead.lower[39]:.6g} to {ahead.upper[39]:.6g}" in said
    assert "not tested" not in said


def test_a_meter_is_no_growth_and_far_steps_are_untested(tmp_path, capsys):
    _, said = forecast(tmp_path, capsys, {"y": plants.meter(0).y[:100]}, "--forecast=200")
    assert "beyond step 64 the interval was not tested" in said
    assert "warning" not in said


def test_growth_is_warned_of(tmp_path, capsys):
    _, said = forecast(tmp_path, capsys, {"y": 1.03 ** np.arange(150)}, "--forecast=5")
    assert "warning: the output has been growing exponentially" in said
