"""The `ship-explorer` command, and its exit statuses."""

import atexit
import gc
import io
import os
import re
import signal
import socket
import sys
import threading
import time
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated

import typer

from explorer.cli import inspect_commands, operation_commands, search_commands, study_commands
from explorer.errors import InputError, NoFeasibleDesignError, ResourceError, shortened

READER_LEFT, BAD_INPUT, NOTHING_FEASIBLE, INTERRUPTED = 1, 2, 3, 130
LONGEST_WORD = 300  # in a message: any real path is shown whole, but not a value of a thousand digits
GRACE_S = 1.5  # after a second Ctrl-C, for cancelling jobs
SMALL_JOBS = ("new", "check", "evaluate", "compare")
LARGE_JOBS = ("run", "sweep", "sensitivity", "audit", "compile")

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    study_commands.new,
    study_commands.check,
    study_commands.schema,
    study_commands.evaluate,
    study_commands.compare,
    search_commands.run,
    inspect_commands.show,
    inspect_commands.report,
    inspect_commands.export,
    search_commands.sweep,
    search_commands.sensitivity,
    study_commands.audit,
    operation_commands.combinator,
    operation_commands.simulate,
    operation_commands.assess,
    operation_commands.calibrate,
):
    app.command()(command)
app.command("compile")(study_commands.compile_kernels)


def _print_version(asked: bool) -> None:
    if asked:
        from explorer.provenance import build

        print(build())
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Find the ship designs that no other beats on fuel, cost, payback and voyage time.

    Try: ship-explorer run tanker
    """
    from explorer.cli.terminal import show_log

    show_log()


def _fail(message: str, status: int) -> None:
    from explorer.cli.terminal import tell

    tell(re.sub(r"\S+", lambda word: shortened(word[0], LONGEST_WORD), message))
    sys.exit(status)


def _fail_on_system_error(error: OSError) -> None:
    """End on an error of the operating system that no command has put into words, such as a full disk under stdout."""
    from explorer.cli.terminal import discard

    cause = error.strerror or error
    if error.filename is not None:
        _fail(f"{error.filename} cannot be used: {cause}.", BAD_INPUT)
    discard(sys.stdout)
    if isinstance(error, BrokenPipeError):  # as after `| head`, which needs no comment
        sys.exit(READER_LEFT)
    _fail(f"Reading or writing failed: {cause}.", BAD_INPUT)


def _check_stdout() -> None:
    """Refuse a stdout that takes no writes at all, before any work is done."""
    try:
        if sys.stdout is not None:
            os.write(sys.stdout.fileno(), b"")
    except (io.UnsupportedOperation, BrokenPipeError):
        return
    except OSError as error:
        raise ResourceError(f"The standard output cannot be written: {error.strerror}.") from None


def _kernels_for(arguments: list[str]) -> AbstractContextManager[None]:
    """Return the block to run a command in, so that an empty cache of kernels delays it as little as possible."""
    command = arguments[0] if arguments and "--help" not in arguments else None
    if command in SMALL_JOBS:
        from evaluators.small_jobs import small_job

        return small_job()
    if command in LARGE_JOBS:
        from explorer.model.second_process import head_start

        return head_start()
    return nullcontext()


def _run_command(arguments: list[str]) -> None:
    _check_stdout()
    try:
        with _kernels_for(arguments):
            app(inspect_commands.with_shortlist_count(arguments), prog_name="ship-explorer")
    finally:
        if sys.stdout is not None:
            sys.stdout.flush()  # here a full disk can still be reported


def _spare_the_collector() -> None:
    """Imports make many objects that live to the end. Searching them for garbage is a third of a short command."""
    gc.set_threshold(200_000, 20, 20)
    atexit.register(gc.freeze)


def _end_on_second_interrupt() -> None:
    """Python's handlers wait for a kernel to return. This thread does not, since kernels release the GIL."""
    listener, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        interrupts = 0
        while interrupts < 2:
            interrupts += listener.recv(1) == bytes([signal.SIGINT])
        time.sleep(GRACE_S)
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:  # the process is ours
        _spare_the_collector()
        _end_on_second_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a ship's name may not fit the terminal's encoding
    # Matrices here are small, and idle threads take the workers' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        _run_command(sys.argv[1:] if arguments is None else arguments)
    except (InputError, ResourceError) as error:
        _fail(str(error), BAD_INPUT)
    except NoFeasibleDesignError as error:
        _fail(str(error), NOTHING_FEASIBLE)
    except OSError as error:
        _fail_on_system_error(error)
    except MemoryError:
        _fail("There is not enough memory for this job. Make it smaller, or allow it more.", BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
