from sparsetrack.pipeline.job import job
from sparsetrack.report.regret import plot_regret
from sparsetrack.report.shown import read_curves

with job(snakemake) as (inputs, outputs, params):
    plot_regret(read_curves(inputs.curves, params.row), (outputs.pdf, outputs.png))
