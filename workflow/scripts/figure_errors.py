from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.job import job
from sparsetrack.report.replication import plot_errors
from sparsetrack.report.shown import Shown

with job(snakemake) as (inputs, outputs, params):
    shown = Shown.read(Plan(**params.plan), params.run, inputs)
    plot_errors(shown, params.steps, (outputs.pdf, outputs.png))
