from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.estimates import estimate, tuned
from sparsetrack.pipeline.job import job
from sparsetrack.pipeline.storage import write_arrays

with job(snakemake) as (inputs, outputs, params):
    plan = tuned(Plan(**params.plan), inputs.tuning)
    write_arrays(outputs.estimates, estimate(plan, inputs.datasets))
