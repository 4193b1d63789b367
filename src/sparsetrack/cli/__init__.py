"""The `sparsetrack` command."""

import argparse
import atexit
import gc
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from sparsetrack.base.errors import SparsetrackError
from sparsetrack.cli.options import TRACKER_OPTIONS, make_parser, with_codes_attached
from sparsetrack.cli.signals import Stopped, stoppable

if TYPE_CHECKING:
    from sparsetrack.recordings.source import Hints

_IN_ASCII = str.maketrans({"→": "->", "−": "-", "±": "+-", "…": "...", "²": "^2"})


class _CompilingNotice(logging.Handler):
    """Says, when the first kernel is compiled, why the command will be slow."""

    def emit(self, record: logging.LogRecord) -> None:
        print("sparsetrack: compiling for this machine; this happens only once", file=sys.stderr)
        self.setLevel(logging.CRITICAL)


@contextmanager
def _telling_of_compilation() -> Iterator[None]:
    logger, notice = logging.getLogger("sparsetrack.kernels.jit"), _CompilingNotice()
    logger.setLevel(logging.INFO)
    logger.addHandler(notice)
    try:
        yield
    finally:
        logger.removeHandler(notice)
        logger.setLevel(logging.NOTSET)


def _hints(args: argparse.Namespace) -> "Hints":
    from sparsetrack.recordings.source import hints_of

    if args.no_time and args.time:
        raise SparsetrackError("give --time or --no-time, not both")
    return hints_of(vars(args) | {"time": not args.no_time and args.time})


def _tracker_options(args: argparse.Namespace) -> dict[str, Any]:
    if len(args.y) > 1:
        raise SparsetrackError("--y was given twice or more; track one output at a time")
    return {name: getattr(args, name) for name in TRACKER_OPTIONS} | {"n_inputs": len(args.u)}


def _show(text: str) -> None:
    # A console that cannot show a column's name must not lose the summary.
    encoding = sys.stdout.encoding or "utf-8"
    if not encoding.lower().startswith("utf"):
        text = text.translate(_IN_ASCII)
    print(text.encode(encoding, "replace").decode(encoding))


def _dispatch(arguments: list[str]) -> None:
    """Run a command. Each is imported only when it is wanted, so that `--help` is quick."""
    if arguments[:1] == ["reproduce"]:
        from sparsetrack.cli.reproduce import reproduce

        reproduce(arguments[1:])
    parser = make_parser()
    args = parser.parse_args(with_codes_attached(arguments))
    if args.version:
        from importlib.metadata import version

        print(f"sparsetrack {version('sparsetrack')}")
    elif args.command == "columns":
        from sparsetrack.cli.columns import describe

        _show(describe(args.file, _hints(args)))
    elif args.command == "watch":
        from sparsetrack.cli.watch import watch

        watch(args.file, args.y + args.u, _hints(args), _tracker_options(args), args.alarms)
    elif args.command == "track":
        from sparsetrack.recordings.reader import Reader

        options, reader = _tracker_options(args), Reader(args.file, args.y[0], args.u, _hints(args))

        from sparsetrack.cli.track import Request, track_recording

        request = Request(options, args.out, args.forecast, args.hold_inputs, args.strictness)
        _show(track_recording(reader, request))
    else:
        parser.error("give a command: reproduce, track, watch or columns")


def main(argv: list[str] | None = None) -> int:
    """Run a command, and return its exit status. Bad input gives one line on standard error."""
    atexit.register(gc.freeze)  # collecting the compiler's objects at exit would take over a second
    try:
        with stoppable(), _telling_of_compilation():
            _dispatch(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:  # the reader has had enough; nothing must be flushed to it at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (SparsetrackError, OSError) as error:
        print("sparsetrack: error:", *str(error).splitlines(), file=sys.stderr)
        return 1
    except Stopped as stop:
        return 128 + int(stop.args[0])
    return 0
