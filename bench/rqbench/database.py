"""A connection with the settings that every measurement shares."""

import io
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import psycopg2

Row = tuple[Any, ...]

SESSION_SETTINGS = {
    "jit": "off",
    "max_parallel_workers_per_gather": "0",
    "max_parallel_maintenance_workers": "0",
    "client_min_messages": "warning",
    # Ends the running query soon after an interrupted client has gone.
    "client_connection_check_interval": "1s",
}

# Whole queries run under each of these, which last for a transaction.
DEFAULTS = """SET LOCAL jit = on; SET LOCAL work_mem = '4MB';
    SET LOCAL max_parallel_workers_per_gather = 2;
    SET LOCAL random_page_cost = 4"""
TUNED = """SET LOCAL jit = off; SET LOCAL work_mem = '64MB';
    SET LOCAL max_parallel_workers_per_gather = 0;
    SET LOCAL random_page_cost = 1.1"""

WITHOUT_JOIN_NODE = "SET LOCAL rqtree.enable_join = off"


class Database:
    """An autocommitting connection."""

    def __init__(self, dsn: str, settings: Iterable[str] = ()) -> None:
        """Connect.  Each of the settings is "name = value"."""
        self.dsn = dsn
        self._settings = list(settings)
        self._connect()

    def reconnect(self) -> None:
        """Go on in a new server process, without the session's state."""
        self._connection.close()
        self._connect()

    def _connect(self) -> None:
        self._connection = psycopg2.connect(self.dsn, client_encoding="UTF8")
        self._connection.autocommit = True
        self._cursor = self._connection.cursor()
        for name, value in SESSION_SETTINGS.items():
            self.run(f"SET {name} = %s", value)
        for setting in self._settings:
            self.run(f"SET {setting}")

    @contextmanager
    def through(self, other: "Database") -> Iterator[None]:
        """Send a block's statements through another's connection."""
        self.__dict__, other.__dict__ = other.__dict__, self.__dict__
        try:
            yield
        finally:
            self.__dict__, other.__dict__ = other.__dict__, self.__dict__

    @property
    def closed(self) -> bool:
        return bool(self._connection.closed)

    def run(self, sql: str, *parameters: object) -> None:
        self._cursor.execute(sql, parameters or None)

    def rows(self, sql: str, *parameters: object) -> list[Row]:
        self.run(sql, *parameters)
        return self._cursor.fetchall()

    def value(self, sql: str, *parameters: object) -> Any:
        return self.rows(sql, *parameters)[0][0]

    def timed(self, sql: str) -> tuple[float, list[Row]]:
        """Return a statement's seconds, as the client sees them, and rows."""
        start = time.perf_counter()
        self.run(sql)
        seconds = time.perf_counter() - start
        if self._cursor.description is None:
            return seconds, []
        return seconds, self._cursor.fetchall()

    def copy(self, table: str, rows: Iterable[Row]) -> None:
        """Append rows, none of whose values is null, to a table."""
        escapes = str.maketrans(
            {"\\": r"\\", "\t": r"\t", "\n": r"\n", "\r": r"\r"})
        data = io.BytesIO()
        for row in rows:
            fields = (str(field).translate(escapes) for field in row)
            data.write(("\t".join(fields) + "\n").encode())
        data.seek(0)
        self._cursor.copy_expert(f"COPY {table} FROM STDIN", data, 1 << 20)

    @contextmanager
    def transaction(self, *, commit: bool) -> Iterator[None]:
        """Run a block in a transaction, rolled back unless commit is set."""
        self.run("BEGIN")
        ending = "ROLLBACK"
        try:
            yield
            if commit:
                ending = "COMMIT"
        finally:
            if not self.closed:
                self._end(ending)

    def _end(self, ending: str) -> None:
        """A timeout that fires as its statement ends cancels the next one."""
        try:
            self.run(ending)
        except psycopg2.extensions.QueryCanceledError:
            self.run("ROLLBACK")
            raise
