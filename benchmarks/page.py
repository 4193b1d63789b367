"""The parts of a page of results."""

import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = {
    "speed": "numpy numba cvxpy clarabel scikit-learn skglm tvopt pyproximal padasip",
    "accuracy": "numpy numba padasip ruptures river sysidentpy statsmodels",
}
_HEAD = """\
# {title}

This page is written by `./run python -m benchmarks {name}`, once
[the peers are installed](development.md#generated-files).

Hardware: {hardware}. Software: {software}.

"""


def duration(seconds: float) -> str:
    unit, scale = next(
        u for u in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= u[1]
    )
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


def table(header: str, rows: Iterable[Iterable[object]]) -> str:
    lines = [f"| {header} |", "|---" * len(header.split("|")) + "|"]
    for row in rows:
        lines.append(f"| {' | '.join(map(str, row))} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def _hardware() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    vectors = next((f", {v}" for v in ("avx512f", "avx2") if v in info), "")
    name = model[1] if model else platform.machine()
    return f"{name}{vectors}, {os.cpu_count()} cores, {platform.system()}"


def head(name: str, title: str) -> str:
    versions = [f"{library} {version(library)}" for library in _LIBRARIES[name].split()]
    software = ", ".join([f"Python {platform.python_version()}", *versions])
    return _HEAD.format(name=name, title=title, hardware=_hardware(), software=software)
