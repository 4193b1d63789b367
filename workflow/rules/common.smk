import sys
from pathlib import Path

from sparsetrack.errors import SparsetrackError
from sparsetrack.pipeline.build import FIGURE, TABLE, prepare
from sparsetrack.pipeline.fingerprint import fingerprint
from sparsetrack.pipeline.manifest import checksum, provenance

ROOT = Path(workflow.basedir)

# The files are read again here: Snakemake's own merge hides a duplicate key.
try:
    build = prepare(
        [ROOT / "config" / "config.yaml", *workflow.config_settings.configfiles],
        workflow.config_settings.config,
    )
except SparsetrackError as error:
    sys.exit(f"error in the config: {error}")

out = build.path
ENVIRONMENT = str(ROOT / "environment.yml")
ORIGIN = build.origin()
LOCKS = []
REPEATABLE, TIMED = build.report()
NOTEBOOKS = expand(
    out("notebooks/{name}.{form}"), name=["reproduction", "sunspots"], form=["ipynb", "html"]
)
PROBLEM = build.settings("seed", "system", "lam", "mu", "step")


wildcard_constraints:
    study="|".join(build.studies),
    batch=r"\d+-\d+",


def code(script, *more):
    """A param that changes with the library code behind a script."""
    return fingerprint(ROOT / "workflow" / "scripts" / f"{script}.py", *more)


def plan(stage):
    """A param with the slice of the config that a stage depends on."""
    return lambda wildcards: build.plans[wildcards.study].through(stage)


def shown_as(stem, forms, caption, category):
    """Named outputs in each form; the second goes into `snakemake --report`."""
    files = build.files(stem, forms)
    form = "png" if forms == FIGURE else "csv"
    label = {"name": Path(stem).name}
    text = str(ROOT / "workflow" / "report" / f"{caption}.rst")
    return files | {form: report(files[form], caption=text, category=category, labels=label)}


def figure(name, category):
    return shown_as(f"figures/{name}", FIGURE, name.split("-")[0], category)


def table(name, category):
    return shown_as(f"tables/{name}", TABLE, name.split("-")[0], category)


def evidence():
    studies = ("readings", "counterexamples", "regimes", "horizon", "batch")
    return {name: out(f"audit/{name}.csv") for name in studies} | {
        "runs": out("published/runs.csv")
    }
