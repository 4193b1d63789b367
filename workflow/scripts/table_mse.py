from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.tables import mse_table

with job(snakemake) as (inputs, outputs, params):
    mse_table(read_table(inputs.runs), params.steps).write(**outputs)
