import re
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.builds import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOCK = (ROOT / "requirements.lock").read_text().splitlines()


def test_the_lock_file_satisfies_the_project():
    pins = [Requirement(line) for line in LOCK]  # an index URL or an option would not parse
    extras = PROJECT["optional-dependencies"]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras["dev"] + extras["cluster"]):
        locked = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert locked, wanted
        for pin in locked:
            assert str(pin.specifier).removeprefix("==") in wanted.specifier, wanted


def test_conda_gets_the_same_pins_and_the_package():
    wanted = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    assert wanted == [*LOCK, "--editable ."]


def test_the_environments_of_the_workflow_get_the_same_pins():
    def pins(name):
        return yaml.safe_load((ROOT / "workflow/envs" / name).read_text())["dependencies"][-1][
            "pip"
        ]

    assert pins("rules.yaml") == LOCK
    assert set(pins("snakefile.yaml")) < set(LOCK)


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_command_is_installed():
    printed = subprocess.check_output([f"{sys.prefix}/bin/sparsetrack", "--version"], text=True)
    assert printed.split() == ["sparsetrack", PROJECT["version"]]
