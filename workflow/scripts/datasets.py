from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.datasets import generate
from sparsetrack.pipeline.job import batch_runs, job
from sparsetrack.pipeline.storage import write_arrays

with job(snakemake) as (inputs, outputs, params):
    write_arrays(
        outputs.datasets, generate(Plan(**params.plan), batch_runs(snakemake.wildcards.batch))
    )
