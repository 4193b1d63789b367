from sparsetrack.files import read_json
from sparsetrack.pipeline.job import job
from sparsetrack.report.evidence import read_table
from sparsetrack.report.summary import summary_table

with job(snakemake) as (inputs, outputs, params):
    chosen = [
        read_json(file)[index]["chosen"] for file in inputs.tuning for index in params.trackers
    ]
    summary_table(read_table(inputs.runs), params.setting, chosen).write(**outputs)
