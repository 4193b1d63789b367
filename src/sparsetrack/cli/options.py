"""The commands and their options."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

_FORMATS = (
    "delimited text, JSON records, .xlsx, .mat, HDF5, .npz, .npy, .wav or .parquet; "
    "also in .gz or .zip; - is standard input"
)
TRACKER_OPTIONS = (
    "output_lags",
    "input_lags",
    "delay",
    "degree",
    "update_every",
    "fit_intercept",
    "lam",
    "mu",
    "forgetting",
)
"""The options that are arguments of `ARXTracker`."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sparsetrack", description="Track a sparse model that changes over time.")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    commands.add_parser(
        "reproduce", help="build the article in this folder; all options go to Snakemake"
    )

    def command(name: str, purpose: str, formats: str = _FORMATS) -> argparse.ArgumentParser:
        options = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        options.add_argument("file", type=Path, metavar="FILE", help=formats)
        return options

    track = command("track", "fit a time-varying sparse ARX model to a recording")
    add = track.add_argument
    _signal_options(track)
    add("--out", required=True, type=Path, metavar="DIR", help="for the tables and the figure")
    add("--forecast", type=int, metavar="N", help="run the model N steps past the last output")
    add("--hold-inputs", action="store_true", help="in the forecast, keep inputs as they last were")
    add(
        "--strictness",
        type=float,
        default=1.0,
        metavar="S",
        help="multiplies the evidence that a change needs (1); 2 reports fewer, 0.5 more",
    )

    _model_options(track)
    _file_options(track)

    watch = command(
        "watch",
        "follow a stream or a growing text file, and write a JSON line for each sample",
        "delimited text or JSON Lines; - is standard input",
    )
    _signal_options(watch)
    watch.add_argument("--alarms", action="store_true", help="write only the lines with an alarm")
    _model_options(watch)
    _file_options(watch, packed=False)

    _file_options(command("columns", "show the columns of a file as they are read, and its clock"))
    return parser


def _signal_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--y",
        required=True,
        action="append",
        metavar="COLUMN",
        help="the output, by name or number from 1; name:2 if headed 2",
    )
    add(
        "--u",
        action="append",
        default=[],
        metavar="COLUMN",
        help="an input; may be repeated; in a long log, TAG=VALUE takes it from other rows",
    )


def _model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("model").add_argument
    add("--output-lags", default="10", metavar="P", help="a count (10), a list (1-3,24), or auto")
    add("--input-lags", default="10", metavar="Q", help="of each input: a count (10), list or auto")
    add(
        "--delay",
        type=int,
        default=1,
        metavar="D",
        help="lag of the newest input sample (1); may be 0",
    )
    add("--degree", type=int, default=1, metavar="N", help="2 or 3 allows products of lags (1)")
    add("--update-every", type=int, default=1, metavar="K", help="samples between new models (1)")
    add(
        "--no-intercept",
        action="store_false",
        dest="fit_intercept",
        help="leave out the constant term",
    )

    add = parser.add_argument_group(
        "an Elastic-net, in place of the self-tuning tracker"
    ).add_argument
    add("--lam", type=float, help="weight of the l1 penalty, on scaled signals (chosen online)")
    add("--mu", type=float, help="weight of the l2 penalty (1e-6 with --lam, else chosen online)")
    add("--forgetting", type=float, metavar="F", help="factor for each sample (chosen online)")


def _file_options(parser: argparse.ArgumentParser, packed: bool = True) -> None:
    add = parser.add_argument_group("rows").add_argument
    add(
        "--where",
        action="append",
        default=[],
        metavar="COLUMN=VALUE",
        help="take only these rows, as one series of a long log; may be repeated",
    )
    add("--one-series", action="store_true", help="take all rows, though a column looks like tags")
    add(
        "--gaps",
        choices=["missing", "ignore"],
        default="missing",
        help="a gap in an even clock stands for missing samples, or is ignored",
    )
    add("--resample", metavar="STEP", help="average the rows over even steps, such as 10s or 1h")

    add = parser.add_argument_group("only where the file leaves it open").add_argument
    add("--time", metavar="COLUMN", help="the clock, if it is not found by itself")
    add("--no-time", action="store_true", help="no column is the clock; keep the rows' order")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="of day, month and year in dates")
    add("--missing", action="append", default=[], metavar="VALUE", help="a code; may be repeated")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="of text that is not UTF-8, UTF-16 or Windows-1252")
    if packed:
        add("--sheet", help="of a workbook with several")
        add("--member", metavar="NAME", help="of a zip archive with several files")
    add("--blank-rows", choices=["skip", "missing"], help="what a blank row among the data means")


def with_codes_attached(arguments: list[str]) -> list[str]:
    """Join `--missing` to a code such as -9.9E+37, which argparse would take for an option."""
    joined: list[str] = []
    for word in arguments:
        if joined[-1:] == ["--missing"] and re.match("-(?!-[a-z])", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
