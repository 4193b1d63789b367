"""What `track` says and writes about changes, forecasts and the fit."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from benchmarks import plants
from sparsetrack.cli import main
from tests.builds import pdf_text


@pytest.fixture
def track(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(columns, *options, code=0):
        pd.DataFrame(columns).to_csv("in.csv", index=False)
        inputs = ["--u", "u"] * ("u" in columns)
        assert main(["track", "in.csv", "--y", "y", *inputs, "--out", "out", *options]) == code
        return "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("options", [[], ["--lam", "0.01", "--forgetting", "0.98"]])
def test_changes_in_the_files_own_time(track, reference, options):
    times = pd.date_range("2020-01-01 12:00", periods=1000, freq="s").strftime("%H:%M:%S")
    said = track(
        {"time": times, "y": reference.signals["y"], "u": reference.signals["u"]}, *options
    )
    assert "at 12:03:20 the gain from u went from 0.368 to −0.420" in said
    assert "(coefficient of u[t-1]: 0.70 → −0.80 ± 0.02)" in said
    segments, table = pd.read_csv("out/segments.csv"), pd.read_csv("out/estimates.csv")
    assert segments.start.tolist() == [0, 200, 400, 500, 700]
    assert segments.first_time.tolist() == times[segments.start].tolist()
    assert segments.b1.to_numpy() == pytest.approx(reference.b1[segments.start], abs=0.03)
    assert list(table)[-4:] == ["b10", "lower", "upper", "alarm"]


def test_many_changes_fit_one_screen(track):
    u, noise = np.random.default_rng(0).standard_normal((2, 6000))
    y = (-1) ** (np.arange(6000) // 100) * np.roll(u, 1) + 0.1 * noise
    y[3333] = 1e4
    said = track({"y": y, "u": u})
    assert "Changes: 59" in said
    assert "wild values set aside: 1\n" in said
    assert len(said.splitlines()) <= 25


def test_a_season_left_in_the_errors(track):
    y = lfilter([1], [1, *[0] * 23, -0.9], np.random.default_rng(0).standard_normal(1000))
    said = track({"y": y})
    assert "a season of 24 samples" in said
    # The errors fall from 1 / √(1 − 0.9²) to 1.
    cut = re.search(r"--output-lags auto cuts the one-step error by (\d+)%", said)
    assert int(cut[1]) == pytest.approx(56, abs=12)
    assert not re.search("correlated|Tried", track({"y": y}, "--output-lags", "auto"))
    table = pd.read_csv("out/estimates.csv")
    assert table.a24.iloc[-1] == pytest.approx(0.9, abs=0.05)
    assert table.shape[1] < 40


def test_a_random_walk_is_no_better_than_repeating(track):
    said = track({"y": np.random.default_rng(0).standard_normal(1000).cumsum()})
    assert "no better than repeating the last value" in said
    assert "correlated" not in said


def test_a_forecast_takes_its_inputs_from_rows_without_an_output(track, tmp_path):
    u, noise = np.random.default_rng(0).standard_normal((2, 410))
    y = lfilter([0, 1], [1, -0.6], u + 0.001 * noise)
    columns = {"y": np.where(np.arange(410) < 400, y, np.nan), "u": u}
    assert "needs the next 29 values" in track(columns, "--forecast", "30", code=1)
    assert not (tmp_path / "out").exists()
    assert "to u: gain 2.50" in track(columns, "--forecast", "30", "--hold-inputs")
    ahead = pd.read_csv("out/forecast.csv", index_col="sample")
    assert ahead.predicted.loc[400:409].to_numpy() == pytest.approx(y[400:], abs=0.01)
    assert ahead.predicted[429] == pytest.approx(2.5 * u[-1], abs=0.01)
    widths = ahead.upper - ahead.predicted
    assert widths[429] / widths[400] == pytest.approx((1 - 0.36) ** -0.5, rel=0.15)  # estimated
    assert pd.read_csv("out/model.csv").term.tolist() == ["intercept", "a1", "b1"]
    assert "from an earlier run" in track(columns)


def test_a_loss_of_gain_in_the_clocks_units(track):
    case, times = plants.gain_loss(0), pd.date_range("2024-03-01", periods=2000, freq="min")
    said = track({"time": times, "y": case.y, "u": case.u})
    assert re.search(
        r"at 2024-03-01 16:[34]\S+ the gain from u fell from [12]\.\d+ to 1\.[56]", said
    )
    lag = re.search(r"time constant ([\d.]+) ± [\d.]+ min", said)
    assert float(lag[1]) == pytest.approx(-1 / np.log(0.9), rel=0.05)
    assert (
        said.index("Response of y")
        < said.index("Changes")
        < said.index("too many to print; see model.csv")
    )
    (change,) = pd.read_csv("out/changes.csv").itertuples()
    assert (change.kind, change.input, change.settled) == ("gain", "u", True)
    assert [change.before, change.after] == pytest.approx([2, 1.6], abs=0.03)
    assert pd.Timestamp(change.time) == times[change.sample]
    responses = pd.read_csv("out/responses.csv")
    assert responses.gain.to_numpy() == pytest.approx([2, 1.6], abs=0.03)
    assert (responses.delay.tolist(), responses.sample_time[0]) == ([1, 1], 60)
    drawn = pdf_text("out/tracking.pdf")
    assert "gain" in drawn
    assert "coefficients" not in drawn


@pytest.mark.parametrize(
    ("plant", "lacking", "advice"),
    [
        (plants.dead_time, "a delay of 26 samples from u", "Tried: --delay 26 cuts"),
        (plants.direct_term, "the present value of u", "Tried: --delay 0 cuts"),
        (plants.square_law, "the product u[t-1] * u[t-1]", "Tried: --degree 2 cuts"),
    ],
)
def test_none_comes_with_what_the_lags_lack(track, plant, lacking, advice):
    case = plant(0)
    said = track({"y": case.y, "u": case.u})
    assert "Changes: none" in said
    assert lacking in said
    assert advice in said
    assert pd.read_csv("out/changes.csv").empty


def test_a_controller_is_not_advised_as_a_term(track):
    case = plants.closed_loop(0)
    said = track({"y": case.y, "u": case.u})
    assert "in closed loop" in said
    assert "--delay 0" not in said


def test_wild_values_and_strictness(track):
    y = np.random.default_rng(0).standard_normal(400) + 0.9 * (np.arange(400) >= 200)
    y[[77, 301]] = 40
    assert "wild at sample 77, sample 301" in track({"y": y})
    assert pd.read_csv("out/outliers.csv")["sample"].tolist() == [77, 301]
    assert pd.read_csv("out/changes.csv").kind.tolist() == ["level"]
    assert "Changes: none" in track({"y": y}, "--strictness", "10")
    assert "--strictness must be" in track({"y": y}, "--strictness", "0", code=1)


def test_an_inputs_name_stays_text(tmp_path):
    case, name = plants.gain_loss(0), "=1+{0}$"
    pd.DataFrame({"y": case.y, name: case.u}).to_csv(tmp_path / "in.csv", index=False)
    words = ["track", tmp_path / "in.csv", "--y", "y", "--u", name, "--out", tmp_path]
    assert main(list(map(str, words))) == 0
    for table in ("changes.csv", "responses.csv"):
        assert set(pd.read_csv(tmp_path / table).input) == {f"'{name}"}


def test_a_second_output_is_refused(track):
    assert "--y was given twice" in track({"y": range(99), "z": range(99)}, "--y", "z", code=1)


def test_a_nonlinear_model_has_no_gain_anywhere(track):
    u, noise = plants.bilinear(0).u, np.random.default_rng(1).standard_normal(2000)
    y = np.zeros(2000)
    for t in range(1, 2000):
        y[t] = (0.8 - 0.2 * u[t - 1]) * y[t - 1] + (0.5 if t < 1100 else 0.3) * u[t - 1]
        y[t] += 0.02 * noise[t]
    said = track({"y": y, "u": u}, "--degree", "2")
    assert "nonlinear, so it has no one gain" in said
    assert "not settled: dynamics at sample 1100" in said  # the input's mean moved there too
    (sentence,) = pd.read_csv("out/changes.csv").description
    assert re.search(r"coefficient of u\[t-1\] fell from 0\.(5|49)\d* to", sentence)
    product = re.search(r"- ([\d.]+) \* y\[t-1\] \* u\[t-1\]", said)
    assert float(product[1]) == pytest.approx(0.2, abs=0.01)
    assert said.count("gain") == 1
    responses = pd.read_csv("out/responses.csv")
    assert responses.verdict.tolist() == ["nonlinear"] * 2
    assert responses.iloc[:, 3:].isna().all(axis=None)
    assert "gain" not in pdf_text("out/tracking.pdf")


def test_advice_builds_on_advice(track):
    u, noise = np.random.default_rng(0).standard_normal((2, 600))
    said = track({"y": lfilter([1], [1, -0.5], u + 0.2 * u**2 + 0.05 * noise), "u": u})
    cuts = re.findall(r"Tried: (.*) cuts the one-step error by (\d+)%", said)
    assert [flags for flags, _ in cuts] == ["--delay 0", "--delay 0 --degree 2"]
    # The present input leaves its square and the noise; that square, the noise alone.
    whole, *left = np.cumsum([0.05 * noise, 0.2 * u**2, u], axis=0)[::-1, 150:].std(1)
    assert [int(cut) for _, cut in cuts] == pytest.approx(100 * (1 - np.array(left) / whole), abs=2)
    assert pd.read_csv("out/responses.csv").verdict.tolist() == ["average"]


def test_a_change_shows_though_lost_rows_leave_few_whole_lags(track):
    g = np.random.default_rng(0)
    u, noise = g.standard_normal((2, 1500))
    y = lfilter([0, 1], [1, -0.5], u * np.repeat([1, 0.5], 750) + 0.1 * noise)
    times, kept = pd.date_range("2024-03-01", periods=1500, freq="min"), g.random(1500) > 0.15
    track({"time": times[kept], "y": y[kept], "u": u[kept]})
    (change,) = pd.read_csv("out/changes.csv").query("kind != 'noise'").itertuples()
    assert abs(pd.Timestamp(change.time) - times[750]) <= pd.Timedelta(minutes=10)
    assert pd.Timestamp(change.time) == times[kept][change.sample]
    assert [change.before, change.after] == pytest.approx([2, 1], abs=0.1)
    assert pd.read_csv("out/segments.csv").a1.to_numpy() == pytest.approx(0.5, abs=0.05)


def test_a_drifting_gain_is_told_by_its_ends(track):
    case = plants.sensor_noise(0)
    y = lfilter([0, 0.1], [1, -0.9], case.u * np.linspace(2, 1, 2000))
    said = track({"y": y + 0.03 * np.random.default_rng(1).standard_normal(2000), "u": case.u})
    assert "Changes: none that is sudden" in said
    ends = re.search(r"a gain from u that drifts from ([\d.]+) to ([\d.]+)", said)
    assert [float(ends[1]), float(ends[2])] == pytest.approx([2, 1], abs=0.05)


def test_a_stuck_sensor_is_no_drift(track):
    y = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal(1500))
    y[600:800] = y[599]
    said = track({"y": y})
    assert re.search("at sample (599|600) the noise vanished, as when a sensor sticks", said)
    assert "drift" not in said


def test_an_input_that_never_moved_has_no_verdict(track):
    said = track({"y": np.random.default_rng(0).standard_normal(200), "u": np.ones(200)})
    assert "to u: not settled: it never moved" in said
    assert "simulates" not in said
    (row,) = pd.read_csv("out/responses.csv").itertuples()
    assert (row.verdict, np.isnan(row.gain), np.isnan(row.delay)) == ("unsettled", True, True)
