from sparsetrack.files import join_csv
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    join_csv(outputs.runs, inputs.tables)
