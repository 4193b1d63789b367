"""Measure, and write the pages that docs/ shows."""

import argparse
import os
import sys
from pathlib import Path

from sparsetrack.base.files import write_text

try:
    from threadpoolctl import threadpool_limits

    from benchmarks import accuracy, speed
    from benchmarks.page import head
except ImportError as error:
    sys.exit(f"{error}; docs/development.md says how to install the peers")

PAGES = {
    "speed": ("docs/benchmarks.md", "Speed and memory", speed.page),
    "accuracy": ("docs/accuracy.md", "Accuracy of the tracker", accuracy.page),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", nargs="?", choices=PAGES, help="by default both")
    parser.add_argument("--out", type=Path, help="one file for all that is measured")
    args = parser.parse_args()
    threadpool_limits(1)
    os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    written: dict[Path, str] = {}
    for name in [args.page] if args.page else PAGES:
        default, title, page = PAGES[name]
        path = args.out or Path(default)
        written[path] = written.get(path, "") + head(name, title) + page()
        write_text(path, written[path])


if __name__ == "__main__":
    main()
