from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.summary import paired_table

with job(snakemake) as (inputs, outputs, params):
    paired_table(read_table(inputs.runs)).write(**outputs)
