from sparsetrack.pipeline.audit import write_regimes
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_regimes(params.settings, params.runs, **outputs)
