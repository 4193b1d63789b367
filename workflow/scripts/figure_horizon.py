from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.regret import plot_horizon

with job(snakemake) as (inputs, outputs, params):
    plot_horizon(read_table(inputs.table), inputs.curves, (outputs.pdf, outputs.png))
