# %% [markdown]
# # A walk through the reproduction
#
# This notebook rebuilds one run of Fosson's experiment (arXiv:1809.02439) from nothing but NumPy
# and the public functions of `sparsetrack`. It then opens the table that the workflow made from
# all its runs.

# %%
import os
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from sparsetrack import OnlineElasticNet, exact_minimum

# %% [markdown]
# ## The system
#
# $y_k = a_k y_{k-1} + b_k u_{k-1} + e_k$, where $a$ jumps once and $b$ three times. The input
# repeats every 15 samples.

# %%
rng = np.random.default_rng(0)
k = np.arange(1000)
a = np.where(k < 500, -0.9, 0.9)
b = np.select([k < 200, k < 400, k < 700], [0.7, -0.8, 0.8], -0.7)
u = np.resize(rng.standard_normal(15), 1000)
y = np.zeros(1000)
for i in k[1:]:
    y[i] = a[i] * y[i - 1] + b[i] * u[i - 1] + 0.1 * rng.standard_normal()

# %% [markdown]
# ## Blocks
#
# The tracker is not told the orders. It gets ten lags of each signal, so a block has 15 equations
# for 20 unknowns. Each block is divided by $\sqrt{15}$, which the paper does not mention.

# %%
lags = [np.concatenate([np.zeros(lag), s[:-lag]]) for s in (y, u) for lag in range(1, 11)]
A = np.column_stack(lags)[1:991].reshape(66, 15, 20) / np.sqrt(15)
Y = y[1:991].reshape(66, 15) / np.sqrt(15)
starts = k[1:991:15]
truth = np.zeros((66, 20))
truth[:, 0], truth[:, 10] = a[starts], b[starts]

# %% [markdown]
# Here is what happens without that scaling, with the paper's fixed step.

# %%
literal = OnlineElasticNet(step=0.03, cap_step=False)
with warnings.catch_warnings(action="ignore"):
    for block, target in zip(A * np.sqrt(15), Y * np.sqrt(15), strict=True):
        literal.partial_fit(block, target)
print("diverged:", literal.diverged_)

# %% [markdown]
# ## Online soft thresholding

# %%
models = {r: OnlineElasticNet(lam=0.02, mu=1e-6, step=0.03, n_steps=r) for r in (100, 1000)}
estimates = {
    r: np.array([model.partial_fit(A[t], Y[t]).coef_ for t in range(66)])
    for r, model in models.items()
}

figure, panels = plt.subplots(2, 1, sharex=True, figsize=(7, 4), layout="constrained")
for panel, index, name in zip(panels, (0, 10), ("$a_1$", "$b_1$"), strict=True):
    panel.step(starts, truth[:, index], "k", where="post", lw=0.8, label="true")
    panel.plot(starts, estimates[1000][:, index], label="r = 1000")
    panel.plot(starts, estimates[100][:, index], "--", label="r = 100")
    panel.set_ylabel(name)
panels[0].legend()
panels[1].set_xlabel("sample")
plt.show()

# %% [markdown]
# ## Regret
#
# The action for block $t$ is the estimate made *before* that block was seen. Its cost is compared
# with that of the block's exact minimum. The certificate bounds the sum without any minimum.


# %%
def cost(t, x):
    return np.sum((Y[t] - A[t] @ x) ** 2) / 2 + 0.02 * np.abs(x).sum() + 1e-6 / 2 * x @ x


least = sum(cost(t, exact_minimum(A[t], Y[t], lam=0.02, mu=1e-6)) for t in range(66))
for r, x in estimates.items():
    actions = np.vstack([np.zeros(20), x[:-1]])
    regret = sum(cost(t, action) for t, action in enumerate(actions)) - least
    print(
        f"r = {r:4}: MSE {np.mean((x - truth) ** 2):.4f}, regret {regret:.3f}, "
        f"certificate {models[r].certificate_:.3f}"
    )

# %% [markdown]
# ## All the runs
#
# These come from the workflow, under whatever config it was given. A run is *stable* when the
# fixed step keeps $\tau \Vert A_t \Vert_2^2 \le 2$ in every block. With its own settings the
# paper reports $0.011 \pm 0.002$ at $r = 100$ and $0.006 \pm 0.001$ at $r = 1000$.

# %%
results = Path(os.environ.get("SPARSETRACK_RESULTS", "../results"))
runs = pd.read_csv(results / "published" / "runs.csv")
runs.groupby(["stable", "tracker"]).agg(
    runs=("run", "size"), diverged=("diverged", "sum"), mean_mse=("mse", "mean")
)
