"""The `speller` command. Commands are thin, and import what they need only when they run."""

import io
import os
import signal
import sys
from collections.abc import Sequence

from stimuli.errors import SpellerError


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")  # the other cores belong to the window and the amplifier
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            # Windows would give a pipe or a file its code page, which lacks most letters.
            output.reconfigure(encoding=None if output.isatty() else "utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # ends a run as tidily as Ctrl-C does
    from speller.log import keep_log, log_folder

    keep_log("commands")
    try:
        _run(arguments)
    except SpellerError as error:
        sys.exit(f"Error: {error}")
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        sys.exit(
            f"Error: {error.filename or 'A file'} cannot be used: {error.strerror or error}. Check the path and disk."
        )
    except MemoryError:
        sys.exit("Error: there is not enough memory for this. Use a shorter recording, or fewer channels.")
    except Exception as error:
        sys.exit(f"Error: the speller failed ({type(error).__name__}). Try again; {log_folder()} has the details.")


def _run(arguments: Sequence[str] | None) -> None:
    """Run a command, and log the traceback that its user is spared."""
    from speller.cli.app import app
    from speller.log import LOG

    try:
        app(arguments, prog_name="speller")
    except Exception:
        LOG.exception("A command failed.")
        raise
