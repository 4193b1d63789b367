from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.tables import readings_table

with job(snakemake) as (inputs, outputs, params):
    readings_table(read_table(inputs.table)).write(**outputs)
