from sparsetrack.files import write_csv
from sparsetrack.pipeline.audit import batch_steps
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_csv(outputs.table, batch_steps(params.settings, params.runs, params.tolerance))
