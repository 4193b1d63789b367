"""Tell a file's format by its first bytes, and unpack it if it is packed."""

import re
import zipfile
from functools import partial
from pathlib import Path

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.recordings.formats.archives import STREAMS, unpack
from sparsetrack.recordings.formats.arrays import Variables, open_arrays
from sparsetrack.recordings.formats.hdf5 import read_hdf5
from sparsetrack.recordings.formats.matlab import read_matlab
from sparsetrack.recordings.formats.npy import read_npy, read_npz
from sparsetrack.recordings.formats.parquet import open_parquet
from sparsetrack.recordings.formats.records import is_json, open_records
from sparsetrack.recordings.formats.text import decoded, encoding_of, open_text
from sparsetrack.recordings.formats.wav import open_wav
from sparsetrack.recordings.formats.workbook import open_workbook
from sparsetrack.recordings.source import Hints, Source, reading

_SIGNATURES = {
    rb"\x1f\x8b": "gz",
    rb"\xfd7zXZ": "xz",
    rb"BZh.1AY&SY": "bz2",
    rb"PK\x03\x04": "zip",
    rb"(RIFF|RIFX|RF64).{4}WAVE": "wav",
    rb"\x93NUMPY": "npy",
    rb"PAR1\x15": "parquet",
    rb"\x89HDF|MATLAB 7\.3 MAT-file": "hdf5",
    rb"MATLAB 5": "mat",
}
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or encrypted Excel file; save it as .xlsx",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis": "an OpenDocument file; save it as .xlsx",
    rb"TDS[mh].\0": "a LabVIEW TDMS file; export it as CSV",
    rb"(MDF {5}|UnFinMF )\d": "an ASAM MDF file; export it as CSV",
    rb"SQLite format 3": "an SQLite database; export a table as CSV",
    rb"ARROW1\0|FEA1.{0,8}\0": "an Arrow or Feather file; save it as Parquet",
    rb"CDF[\x01\x02\x05]": "a classic NetCDF file; export it as CSV",
    rb"RD[XA]\d\n|X\n\0\0": "an R data file; save it with write.csv",
    rb"\x80[\x02-\x05]": "a Python pickle; save it as CSV or Parquet",
    rb"fLaC|OggS|ID3[\x02-\x04]": "compressed audio; save it as WAV",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive; unpack it",
    rb".{257}ustar[\0 ]": "a tar archive; unpack it",
    rb"%PDF-": "a PDF document; save its table as CSV",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html)": "XML or HTML; save its table as CSV",
}
_NESTING = 3  # archives within archives
_READERS = {
    "npz": (read_npz, "NumPy arrays"),
    "npy": (read_npy, "a NumPy array"),
    "mat": (read_matlab, "a MATLAB file"),
    "hdf5": (read_hdf5, "an HDF5 or MATLAB 7.3 file"),
}
KINDS = tuple(_READERS)


def read_variables(path: Path, kind: str, squeeze: bool = True) -> Variables:
    (reader, label), found = _READERS[kind], Variables(squeeze=squeeze)
    with reading(label):
        reader(path, found)
    if found.left_out and not found.values:
        raise SparsetrackError(f"cannot be read as {label}: {found.left_out[0]}")
    return found


def _zip_kind(path: Path) -> str:
    with reading("a zip archive"), zipfile.ZipFile(path) as archive:
        members = archive.namelist()
    if all(name.endswith(".npy") for name in members):
        return "npz"
    if "[Content_Types].xml" not in members:
        return "zip"
    if "xl/workbook.bin" in members:
        raise SparsetrackError("its format is not read: a binary workbook; save it as .xlsx")
    return "xlsx"


def marked_kind(start: bytes) -> str | None:
    """Return the format that the first bytes show, if any. Refuse one that is not read."""
    for signature, advice in _NOT_READ.items():
        if re.match(signature, start, re.DOTALL):
            raise SparsetrackError(f"its format is not read: {advice}")
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    return None


def _kind(path: Path) -> str:
    with path.open("rb") as file:
        kind = marked_kind(file.read(512))
    if kind == "zip":
        return _zip_kind(path)
    return kind or ("mat" if path.suffix.lower() == ".mat" else "text")  # MATLAB 4 has no signature


def unpacked(path: Path, member: str | None, scratch: Path) -> tuple[Path, str]:
    """Return the file itself, or its content unpacked into `scratch`, and the kind of that."""
    for depth in range(_NESTING + 1):
        kind = _kind(path)
        if kind not in (*STREAMS, "zip"):
            return path, kind
        path = unpack(path, kind, member, scratch / str(depth))
    raise SparsetrackError(f"it is packed more than {_NESTING} times over")


def open_source(path: Path, hints: Hints, scratch: Path) -> Source:
    if not path.is_file():
        raise SparsetrackError("is not a regular file" if path.exists() else "no such file")
    path, kind = unpacked(path, hints.member, scratch)
    if kind in KINDS:
        return open_arrays(read_variables(path, kind))
    if kind == "wav":
        return open_wav(path)
    if kind == "parquet":
        return open_parquet(path)
    if kind == "xlsx":
        return open_workbook(path, hints.sheet)
    text = partial(decoded, path, hints.encoding or encoding_of(path))
    return open_records(text, growing=False) if is_json(text) else open_text(text, hints.decimal)
