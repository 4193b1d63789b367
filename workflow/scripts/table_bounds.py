from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.tables import bounds_table

with job(snakemake) as (inputs, outputs, params):
    bounds_table(read_table(inputs.runs), params.steps).write(**outputs)
