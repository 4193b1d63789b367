from sparsetrack.files import write_csv
from sparsetrack.pipeline.audit import readings
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_csv(outputs.table, readings(params.settings, inputs.datasets))
