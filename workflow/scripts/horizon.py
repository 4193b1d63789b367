from sparsetrack.pipeline.audit import write_horizon
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_horizon(params.settings, params.runs, params.blocks, **outputs)
