from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.tables import counterexamples_table

with job(snakemake) as (inputs, outputs, params):
    counterexamples_table(read_table(inputs.table)).write(**outputs)
