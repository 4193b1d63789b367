from pathlib import Path

from sparsetrack.pipeline.job import job
from sparsetrack.report.manuscript import compile_article

with job(snakemake) as (inputs, outputs, params):
    compile_article(inputs.sources, inputs.results, Path(outputs.pdf).parent, outputs.pdf)
