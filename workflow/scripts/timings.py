from sparsetrack.config.plan import Plan
from sparsetrack.files import write_csv
from sparsetrack.pipeline.estimates import tuned
from sparsetrack.pipeline.job import job
from sparsetrack.pipeline.timings import time_trackers

with job(snakemake) as (inputs, outputs, params):
    plan = tuned(Plan(**params.plan), inputs.tuning)
    write_csv(outputs.timings, time_trackers(plan, inputs.datasets, params.runs, params.tolerance))
