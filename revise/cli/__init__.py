"""The `revise` command. Its subcommands are in `commands/`."""

from __future__ import annotations

import argparse
import atexit
import gc
import shlex
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from functools import partial

from revise import __version__
from revise.cli import commands, output
from revise.cli.pipes import flush_or_silence, outlasting_readers, prepare_streams
from revise.errors import InputError, ReviseError, ReviseWarning, collected_warnings
from revise.support.phrases import harmless

__all__ = ["main"]

_BAD_INPUT = 2
_OUR_FAULT = 70
_INTERRUPTED = 130
_BROKEN_PIPE = 141
# argparse makes a formatter for each flag, and loads `shutil` to measure a terminal it never uses.
_UNMEASURED = partial(argparse.HelpFormatter, width=80)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    gc.set_threshold(100_000)  # a run makes millions of small tuples, and hardly any cycles
    if arguments is None:
        atexit.register(gc.freeze)  # or the last collection would walk through them all
    prepare_streams()
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except BrokenPipeError:
        return _BROKEN_PIPE
    except (ReviseError, OSError) as error:
        _complain("error", error)
        return _BAD_INPUT
    except MemoryError:
        _complain("error", "out of memory")
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception:  # Python would exit with 1, which is a verdict.
        import traceback

        flush_or_silence(sys.stderr, traceback.format_exc())
        _complain("error", "this is a fault in bn-revise; please report it")
        return _OUR_FAULT
    finally:
        flush_or_silence(sys.stdout)
        flush_or_silence(sys.stderr)


def _run(words: list[str]) -> int:
    parser = _parser(words[0] if words else "")
    options, extra = parser.parse_known_args(words)
    if not words:
        parser.print_help()
        return _BAD_INPUT
    if "run" not in options:
        parser.error("the following arguments are required: COMMAND")
    if extra:
        if hasattr(options, "evidence"):
            from revise.arguments import refuse_exact_only

            refuse_exact_only(word for word in extra if word.startswith("--"))
        _refuse_table_without_flag(options, extra)
        parser.error(f"unrecognized arguments: {harmless(' '.join(extra))}")
    options.command_line = shlex.join(["revise", *words])
    with (
        warnings.catch_warnings(),
        collected_warnings() as options.warnings,
        outlasting_readers() if output.writes_files(options) else nullcontext(),
    ):
        warnings.simplefilter("default", ReviseWarning)
        warnings.showwarning = lambda message, *_, **__: _complain("warning", message)
        output.check_files(options)
        status: int = options.run(options)
        sys.stdout.flush()
    return status


def _refuse_table_without_flag(options: argparse.Namespace, extra: list[str]) -> None:
    if any(word.startswith("-") for word in extra):
        return
    file, choices = shlex.quote(extra[0]), []
    if hasattr(options, "outcomes"):
        choices.append(f"--outcomes {file} for graded or numeric results")
    if hasattr(options, "evidence"):
        choices.append(f"--stable {file} for steady states")
        choices.append("--reach for a time course, --sync or --async for single update steps")
    if choices:
        raise InputError(f"say what {file} holds: {', '.join(choices)} (--help lists every kind)")


def _parser(first_word: str) -> argparse.ArgumentParser:
    known = {} if first_word == "--version" else commands.named(first_word)
    parser = argparse.ArgumentParser(
        prog="revise",
        usage="revise COMMAND ...",
        formatter_class=_UNMEASURED,
        description="Find the smallest change that makes a Boolean model explain its data."
        + (f"\n\n{commands.overview(known)}" if known else ""),
        epilog="`revise COMMAND --help` lists a command's flags.\nExit status: 0 consistent or "
        "repaired, 1 inconsistent or impossible, 2 bad input,\n3 out of time with no answer.",
    )
    parser.add_argument("--version", action="version", version=f"bn-revise {__version__}")
    subparsers = parser.add_subparsers(metavar="COMMAND", prog="revise", help=argparse.SUPPRESS)
    for name, module in known.items():
        # Abbreviated flags would break scripts as soon as a release added a similar flag.
        command = subparsers.add_parser(
            name, description=module.SUMMARY, allow_abbrev=False, formatter_class=_UNMEASURED
        )
        if name == first_word:
            module.configure(command)
            command.set_defaults(run=module.run)
        command.formatter_class = argparse.HelpFormatter
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    return parser


def _complain(level: str, message: object) -> None:
    for line in message.messages() if isinstance(message, InputError) else [str(message)]:
        flush_or_silence(sys.stderr, f"revise: {level}: {harmless(line)}\n")
