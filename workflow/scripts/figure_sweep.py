from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.experiments import plot_sweep

with job(snakemake) as (inputs, outputs, params):
    plot_sweep(read_table(inputs.runs), params.setting, (outputs.pdf, outputs.png))
