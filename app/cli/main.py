"""The ``backtrail`` command: picks a subcommand, and turns its ending into an exit status.

A subcommand is a module of this package with ``add_arguments(parser)`` and ``run(args) -> int``.
It is imported only when chosen. ``args.started`` is when the command began, by ``time.monotonic``,
and ``args.owns_process`` says that the process ends with it.
"""

import argparse
import gc
import importlib
import io
import os
import sys
import time
import warnings
from collections.abc import Sequence

from backtrail.cli.parser import Parser
from backtrail.cli.text import printable_lines, say
from backtrail.kernel import search
from backtrail.model import InputError
from backtrail.registry import unknown

_COMMANDS = {
    "solve": "solve the problem in a file",
    "plugins": "list the installed plugins and presets",
    "config": "show the configuration that would run, and where it comes from",
    "compare": "run several configurations on one problem, side by side",
    "inspect": "describe the structure of a problem",
    "view": "turn a trace into a web page",
    "new-plugin": "start a plugin package",
    "compile": "compile your own propagators and heuristics",
    "minizinc": "make Backtrail known to MiniZinc",
}
_FAULT, _BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 1, 2, 130, 141
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Without ``argv`` the process is ours, and is tuned to start and end fast."""
    if argv is not None:
        return _guarded(
            list(argv), argparse.Namespace(started=time.monotonic(), owns_process=False)
        )
    started = time.monotonic() - time.process_time()  # Python's start-up counts too
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = _guarded(sys.argv[1:], argparse.Namespace(started=started, owns_process=True))
    try:
        _flush()
    except OSError:  # reported already; without this, Python would try again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # what is garbage now is left to the operating system
    return status


def _guarded(argv: list[str], args: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            status = _dispatch(argv, args)
        _flush()
        return status
    except InputError as error:
        say(str(error))
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _CLOSED_PIPE
    except MemoryError:
        say("out of memory")
    except Exception as error:
        if isinstance(error, OSError) and error.strerror and not hasattr(error, "__notes__"):
            say(f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
        else:
            import traceback

            print(printable_lines(traceback.format_exc()), end="", file=sys.stderr)
    return _FAULT


def _flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def _dispatch(argv: list[str], args: argparse.Namespace) -> int:
    name = argv[0] if argv else "--help"
    if name in ("-h", "--help", "help"):
        print(_help())
        return 0
    if name in ("-V", "--version"):
        from importlib.metadata import version

        print(f"backtrail {version('backtrail')} ({'compiled' if _compiled() else 'interpreted'})")
        return 0
    if name not in _COMMANDS:
        if os.path.isfile(name):
            raise InputError(f"a command comes first, as in: backtrail solve {name}")
        raise unknown("command", name, _COMMANDS)
    command = importlib.import_module(f"backtrail.cli.{name.replace('-', '_')}")
    parser = Parser(f"backtrail {name}", _COMMANDS[name])
    command.add_arguments(parser)
    try:
        parser.parse_args(argv[1:], args)
    except SystemExit:  # after --help
        return 0
    if name in ("solve", "compare") and not _compiled() and not _editable():
        say("note: this install is interpreted, and far slower: reinstall with a C compiler")
    return int(command.run(args))


def _help() -> str:
    listed = "\n".join(f"  {name:<12}{summary}" for name, summary in _COMMANDS.items())
    return (
        "usage: backtrail COMMAND [--help] ...\n       backtrail --version\n\n"
        f"A constraint solver in which every algorithm is a plugin.\n\ncommands:\n{listed}"
    )


def _compiled() -> bool:
    return not (search.__file__ or "").endswith((".py", ".pyc"))


def _editable() -> bool:
    """In a checkout, this package's folder is not named for it."""
    return os.path.basename(os.path.dirname(os.path.dirname(__file__))) != "backtrail"
