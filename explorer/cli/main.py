"""The `ship-explorer` command, and its exit statuses."""

import atexit
import gc
import io
import os
import signal
import socket
import sys
import threading
import time
from typing import Annotated

import typer

from explorer.cli import inspect_commands, operation_commands, search_commands, study_commands
from explorer.errors import InputError, NoFeasibleDesignError, ResourceError

BAD_INPUT, NOTHING_FEASIBLE, INTERRUPTED = 2, 3, 130
GRACE_S = 1.5  # after a second Ctrl-C, for cancelling jobs

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    study_commands.new,
    study_commands.check,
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


def _fail(error: Exception, status: int) -> None:
    from explorer.cli.terminal import tell

    tell(str(error))
    sys.exit(status)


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
        app(
            inspect_commands.with_shortlist_count(sys.argv[1:] if arguments is None else arguments),
            prog_name="ship-explorer",
        )
    except (InputError, ResourceError) as error:
        _fail(error, BAD_INPUT)
    except NoFeasibleDesignError as error:
        _fail(error, NOTHING_FEASIBLE)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
