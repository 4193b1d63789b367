from pathlib import Path

from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    for other in Path(outputs.token).parent.iterdir():
        other.unlink()
    Path(outputs.token).touch()
