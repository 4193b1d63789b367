from sparsetrack.analysis.counterexamples import COUNTEREXAMPLES
from sparsetrack.files import write_csv
from sparsetrack.pipeline.job import job

with job(snakemake) as (inputs, outputs, params):
    write_csv(outputs.table, (example.evaluate() for example in COUNTEREXAMPLES))
