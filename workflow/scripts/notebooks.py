from pathlib import Path

from sparsetrack.pipeline.job import job
from sparsetrack.report.notebooks import execute_notebook

with job(snakemake) as (inputs, outputs, params):
    execute_notebook(inputs.source, Path(outputs.html).parents[1], **outputs)
