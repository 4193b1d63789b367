from sparsetrack.config.plan import Plan
from sparsetrack.files import write_json
from sparsetrack.pipeline.estimates import tune
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_json(outputs.tuning, tune(Plan(**params.plan)))
