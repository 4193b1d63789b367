from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.job import job
from sparsetrack.pipeline.minima import solve
from sparsetrack.pipeline.storage import write_arrays

with job(snakemake) as (inputs, outputs, params):
    write_arrays(outputs.minima, solve(Plan(**params.plan), inputs.datasets, params.benchmark))
