"""Parquet files, a batch of rows at a time."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sparsetrack.recordings.cells import Cell, as_cell
from sparsetrack.recordings.source import (
    CHUNK,
    MAX_CELLS,
    Source,
    import_extra,
    reading,
    require_within_limit,
)

_BATCH_BYTES = 20_000_000
_TEXT = str, bytes
_LONGEST = 1000  # characters kept of a text
_RENAMED = {"A": "Y", "H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}  # by pandas


def _chunks(metadata: Any) -> Iterator[tuple[Any, int]]:
    """Yield each column of each group of rows, with the least bytes of one of its values."""
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for j in range(metadata.num_columns):
            yield group.column(j), max(metadata.schema.column(j).length or 0, 8)


def _periods(schema: Any) -> dict[str, str]:
    """Return the frequency of each column that pandas stored as a count of periods since 1970."""
    return {
        column.get("field_name"): found[1] + _RENAMED.get(found[2], found[2]) + found[3]
        for column in (schema.pandas_metadata or {}).get("columns", ())
        if (found := re.fullmatch(r"period\[(\d*)(\w+)(.*)\]", str(column.get("numpy_type"))))
    }


def _values(column: Any, frequency: str | None) -> list[Any]:
    """Return a column's values. A dictionary's entry is made only once, however often it occurs."""
    if column.type.num_fields:
        return ["a list"] * len(column)
    if hasattr(column, "dictionary"):
        used = column.indices.unique()
        entries = dict(zip(used.to_pylist(), column.dictionary.take(used).to_pylist(), strict=True))
        return [entries[index] for index in column.indices.to_pylist()]
    values: list[Any] = column.to_pylist()
    if not frequency:
        return values
    import pandas as pd  # slow to import

    return [None if n is None else pd.Period(ordinal=n, freq=frequency).start_time for n in values]


def open_parquet(path: Path) -> Source:
    parquet = import_extra("pyarrow.parquet", "Parquet files", "parquet")
    with reading("Parquet"), path.open("rb") as file:
        metadata = parquet.read_metadata(file)
        chunks = list(_chunks(metadata))
        require_within_limit(
            sum(max(c.total_uncompressed_size, c.num_values * size) for c, size in chunks)
        )
        # A text stored by its difference from the last may be as long as its whole column.
        delta = {c.path_in_schema for c, _ in chunks if any("DELTA_" in e for e in c.encodings)}
        texts = {c.path_in_schema for c, _ in chunks if c.physical_type == "BYTE_ARRAY"}
        loose = [c.total_uncompressed_size for c, _ in chunks if c.path_in_schema in delta & texts]
        widest = max([1, *loose, *(size for _, size in chunks)])
        batch = max(
            min(CHUNK, _BATCH_BYTES // widest, MAX_CELLS // max(metadata.num_columns, 1)), 1
        )

    def rows() -> Iterator[list[Cell]]:
        with reading("Parquet"), path.open("rb") as file:
            table = parquet.ParquetFile(file, read_dictionary=sorted(texts - delta))
            names, periods, unpacked = table.schema_arrow.names, _periods(table.schema_arrow), 0
            yield names
            for part in table.iter_batches(batch):
                columns = []
                for values in map(_values, part.columns, map(periods.get, names)):
                    sizes = [len(value) for value in values if isinstance(value, _TEXT)]
                    require_within_limit(unpacked := unpacked + sum(sizes))
                    if max(sizes, default=0) > _LONGEST:
                        values = [v[:_LONGEST] if isinstance(v, _TEXT) else v for v in values]
                    columns.append(list(map(as_cell, values)))
                yield from map(list, zip(*columns, strict=True))

    return Source(lambda: enumerate(rows()), has_header=True)
