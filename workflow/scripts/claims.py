from sparsetrack.files import write_csv
from sparsetrack.pipeline.job import job
from sparsetrack.report.claims import claims, claims_table
from sparsetrack.report.evidence import Evidence, read_table

with job(snakemake) as (inputs, outputs, params):
    table = claims_table(claims(Evidence.read(params.settings, inputs), read_table(inputs.timings)))
    table.write(outputs.csv, outputs.tex, outputs.json)
    write_csv(outputs.claims, table.records)
