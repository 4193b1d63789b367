# %% [markdown]
# # The tracker on real data: yearly sunspots
#
# Sunspot numbers from 1700 to 2008, as statsmodels ships them (public domain; its source is the
# US National Geophysical Data Center). Autoregressive models of this series are known to need
# lags 1, 2 and 9. The tracker is given ten lags and its default settings.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from statsmodels.datasets import sunspots

from sparsetrack import ARXTracker

data = sunspots.load_pandas().data
years, y = data.YEAR.to_numpy(), data.SUNACTIVITY.to_numpy()
tracker = ARXTracker()
steps = tracker.update(y)

# %% [markdown]
# ## One year ahead
#
# Each prediction uses earlier years only. Errors are taken over the last three quarters.

# %%
late = slice(len(y) // 4, None)
for name, prediction in (("tracker", steps.predicted), ("repeat last year", np.roll(y, 1))):
    print(f"RMSE, {name}: {np.sqrt(np.mean((y - prediction)[late] ** 2)):.1f}")

figure, (top, bottom) = plt.subplots(2, 1, sharex=True, figsize=(8, 5), layout="constrained")
top.plot(years, y, "k", lw=0.8, label="observed")
top.plot(years[late], steps.predicted[late], "--", color="#D55E00", label="predicted")
top.set_ylabel("sunspot number")
top.legend(ncols=2)
image = bottom.pcolormesh(years, range(1, 11), steps.coef.T, cmap="RdBu", vmin=-0.8, vmax=0.8)
bottom.set(xlabel="year", ylabel="lag", yticks=range(1, 11))
figure.colorbar(image, label="coefficient", extend="both")
plt.show()

# %% [markdown]
# ## Which lags matter
#
# How often each lag is in the model, its mean size, and its value at the end.

# %%
pd.DataFrame(
    {
        "share of years in use": (steps.coef[late] != 0).mean(0),
        "mean size": np.abs(steps.coef[late]).mean(0),
        "final value": tracker.coef_,
    },
    index=tracker.names,
).round(2)

# %% [markdown]
# ## A sparser model
#
# The defaults aim at prediction. A larger fixed penalty, with no forgetting, gives up some accuracy
# for fewer terms. Neighbouring lags are strongly correlated, so one may stand in for another.

# %%
for lam in (0.003, 0.01, 0.03, 0.1):
    fixed = ARXTracker(lam=lam, forgetting=1.0)
    error = (y - fixed.update(y).predicted)[late]
    kept = [lag for (_, lag), value in zip(fixed.terms, fixed.coef_, strict=True) if value]
    print(f"lam = {lam:<5}  RMSE {np.sqrt(np.mean(error**2)):.1f}  lags {kept}")
