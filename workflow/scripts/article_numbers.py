from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import Evidence, read_table
from sparsetrack.report.numbers import write_numbers

with job(snakemake) as (inputs, outputs, params):
    experiments = list(zip(params.about, map(read_table, inputs.studies), strict=True))
    write_numbers(
        Evidence.read(params.settings, inputs), read_table(inputs.claims), experiments, **outputs
    )
