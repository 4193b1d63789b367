"""The self-tuning engine. docs/tracker.md has its equations. From the outside in:

    engine          builds rows of lags; goes back to a checkpoint when `outliers` finds one
    regression      predicts a row within `limits`, and measures its `innovations`
    experts         learns the row; `stacking` weighs the sparse, the naive and the `rls` experts
    start_up        the sparse expert of the first rows: a mean over all choices of terms
    drift           the later one: the change-point estimate, with fits that forget or `random_walk`
    run_length      the change-point posterior
    spike_slab      the evidence of one segment, for the terms that `support_search` picks

A row holds n regressors, a constant and the target, padded with zeros to whole vectors. A model
has a coefficient for each regressor and for the constant, so it predicts by a dot product.
"""
