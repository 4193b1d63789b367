from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.experiments import plot_speed

with job(snakemake) as (inputs, outputs, params):
    runs, timings = read_table(inputs.runs), read_table(inputs.timings)
    plot_speed(runs, timings, Plan(**params.plan).methods, (outputs.pdf, outputs.png))
