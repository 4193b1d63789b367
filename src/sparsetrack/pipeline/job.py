"""The frame around every rule's script."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sparsetrack.errors import SparsetrackError


@contextmanager
def job(snakemake: Any) -> Iterator[tuple[Any, Any, Any]]:
    """Yield the job's input, output and params; log how it ends. Bad input shows no traceback."""
    log = Path(snakemake.log[0])
    label = " ".join([snakemake.rule, *snakemake.wildcards])
    try:
        yield snakemake.input, snakemake.output, snakemake.params
    except SparsetrackError as error:
        log.write_text(f"error: {label}: {error}\n", encoding="utf-8")
        sys.exit(f"error: {label}: {error}")
    except Exception:
        log.write_text(traceback.format_exc(), encoding="utf-8")
        raise
    log.write_text(f"{label}: done\n", encoding="utf-8")


def batch_runs(batch: str) -> range:
    """The runs of the batch named `first-last`."""
    first, last = batch.split("-")
    return range(int(first), int(last) + 1)
