from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.regret import plot_regimes

with job(snakemake) as (inputs, outputs, params):
    plot_regimes(read_table(inputs.table), inputs.curves, (outputs.pdf, outputs.png))
