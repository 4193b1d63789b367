from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.estimates import tuned
from sparsetrack.pipeline.job import job
from sparsetrack.pipeline.metrics import write_metrics

with job(snakemake) as (inputs, outputs, params):
    plan = tuned(Plan(**params.plan), inputs.tuning)
    write_metrics(plan, inputs.datasets, inputs.minima, inputs.estimates, **outputs)
