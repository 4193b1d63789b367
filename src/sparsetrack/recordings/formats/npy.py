"""NumPy's .npy and .npz files."""

import tempfile
import zipfile
from pathlib import Path

import numpy as np

from sparsetrack.recordings.formats.archives import content
from sparsetrack.recordings.formats.arrays import Variables


def read_npz(path: Path, found: Variables) -> None:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            with found.alone(member.filename), tempfile.TemporaryFile() as file:
                found.spend(member.file_size)
                file.writelines(content(archive, member))
                file.seek(0)
                name = member.filename.removesuffix(".npy")
                found.values[name] = np.load(file, allow_pickle=False)


def read_npy(path: Path, found: Variables) -> None:
    found.values["column"] = np.asarray(np.load(path, mmap_mode="r"))
