from sparsetrack.config.plan import Plan
from sparsetrack.pipeline.job import job
from sparsetrack.report.experiments import plot_study
from sparsetrack.report.shown import Shown, mean_regrets

with job(snakemake) as (inputs, outputs, params):
    plan = Plan(**params.plan)
    shown, regrets = Shown.read(plan, params.run, inputs), mean_regrets(plan, inputs.curves)
    plot_study(shown, regrets, plan.methods, (outputs.pdf, outputs.png))
