"""Progress messages, errors for the user, and the frame of a command."""

import signal
import sys
from collections.abc import Callable
from typing import NoReturn

import psycopg2


class Failure(Exception):
    """A problem that is reported as a message, without a traceback."""


def say(message: str) -> None:
    """Report progress on standard error, which keeps the results apart."""
    sys.stdout.flush()
    print(f"==> {message}", file=sys.stderr, flush=True)


def run_command(name: str, main: Callable[[], int]) -> NoReturn:
    """Run main and exit with its status."""
    # Python's own handler would wait for the running query to finish.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        sys.exit(main())
    except (Failure, OSError, psycopg2.Error) as error:
        sys.exit(f"{name}: {str(error).strip()}")
