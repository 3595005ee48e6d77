"""Builds the indexes under test, and hides all but the chosen ones."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from . import tables
from .console import say
from .database import WITHOUT_JOIN_NODE, Database

RQTREE = "rqtree"
SMRTREE = "smrtree"
GIST = "GiST"
SPGIST = "SP-GiST"
ACCESS_METHODS = {
    RQTREE: "rqtree", SMRTREE: "smrtree", GIST: "gist", SPGIST: "spgist"}
GEOM = "(geom)"
COLD_SPACE = "bench_cold"

# The heap of each named table or of its partitions, its TOAST table, and the
# indexes of both.
RELATIONS = """
    WITH heaps AS (
        SELECT unnest(ARRAY[oid, nullif(reltoastrelid, 0)]) AS oid, oid AS top
        FROM pg_class WHERE relkind = 'r'
         AND coalesce(pg_partition_root(oid), oid) = ANY (%s::regclass[]))
    SELECT oid, false AS spatial FROM heaps WHERE oid IS NOT NULL
    UNION ALL
    SELECT indexrelid, oid = top FROM heaps JOIN pg_index ON indrelid = oid"""


@dataclass(frozen=True)
class Index:
    """An index of one method on a table's geom column, and perhaps others."""

    table: str
    method: str
    # What follows the method in CREATE INDEX.
    columns: str = GEOM

    @property
    def name(self) -> str:
        words = [self.table, self.method.replace("-", "")]
        if self.columns != GEOM:
            words += re.findall(r"\w+", self.columns)
        return "_".join(["bench", *words]).lower()

    @property
    def definition(self) -> str:
        return (f"CREATE INDEX {self.name} ON {self.table} "
                f"USING {ACCESS_METHODS[self.method]} {self.columns}")


class Indexes:
    """The indexes of one run.

    A GiST or SP-GiST index left by an earlier run is used again.  One of
    ours is not, since the extension may have changed since it was built.
    """

    def __init__(self, db: Database) -> None:
        self._db = db
        self._built: set[Index] = set()

    def build(self, index: Index) -> float:
        """Build the index afresh and return the seconds it took."""
        self._db.run(f"DROP INDEX IF EXISTS {index.name}")
        self.warm([index.table], with_indexes=False)
        seconds, _ = self._db.timed(index.definition)
        self._built.add(index)
        return seconds

    def ensure(self, index: Index,
               catalog: dict[str, tables.Table] = tables.TABLES) -> None:
        if index in self._built:
            return
        if (index.method in (GIST, SPGIST)
                and self._db.value("SELECT to_regclass(%s)", index.name)):
            return
        tables.ensure(self._db, [index.table], catalog)
        say(f"Indexing {index.table} with {index.method}")
        self.build(index)

    def drop_all(self, table: str) -> None:
        for method in ACCESS_METHODS:
            index = Index(table, method)
            self._db.run(f"DROP INDEX IF EXISTS {index.name}")
            self._built.discard(index)

    def size(self, index: Index) -> int:
        return int(self._db.value("SELECT pg_relation_size(%s)", index.name))

    def pages(self, index: Index) -> int:
        block_size = int(self._db.value("SHOW block_size"))
        return self.size(index) // block_size

    def warm(self, names: list[str], *, with_indexes: bool = True) -> None:
        """Read the tables into shared buffers."""
        self._db.run(f"""SELECT pg_prewarm(oid) FROM ({RELATIONS}) r
                         WHERE %s OR NOT spatial""", names, with_indexes)

    def allow_eviction(self) -> None:
        """Make the tablespace for evict(), outside any transaction."""
        if not self._db.rows("SELECT 1 FROM pg_tablespace WHERE spcname = %s",
                             COLD_SPACE):
            self._db.run("SET allow_in_place_tablespaces = on")
            self._db.run(f"CREATE TABLESPACE {COLD_SPACE} LOCATION ''")

    def evict(self, index: Index) -> None:
        """Put an index and its table out of shared buffers, until a rollback.

        A move to another tablespace copies their files past the buffers.  The
        operating system still has the copies cached.
        """
        self._db.run(f"ALTER TABLE {index.table} SET TABLESPACE {COLD_SPACE}")
        self._db.run(f"ALTER INDEX {index.name} SET TABLESPACE {COLD_SPACE}")

    def pages_read(self, names: list[str]) -> tuple[int, int]:
        """Count buffer reads of the tables' indexes, and of all else of them.

        Only a difference of two counts within one transaction has a meaning.
        """
        rows = self._db.rows(
            f"""SELECT spatial, sum(pg_stat_get_xact_blocks_fetched(oid))
                FROM ({RELATIONS}) r GROUP BY spatial""", names)
        counts = {spatial: int(pages) for spatial, pages in rows}
        return counts.get(True, 0), counts[False]

    @contextmanager
    def only(self, names: list[str], kept: list[Index]) -> Iterator[None]:
        """Run a block with the tables warm, and no other index under test."""
        with self._db.transaction(commit=False):
            for (other,) in self._db.rows(
                    """SELECT indexrelid::regclass FROM pg_index
                       WHERE indrelid = ANY (%s::regclass[])
                         AND indexrelid::regclass::text ^@ 'bench_'
                         AND indexrelid <> ALL (%s::regclass[])""",
                    names, [index.name for index in kept]):
                self._db.run(f"DROP INDEX {other}")
            # The library may be loaded, but a rival's user would not have it.
            if all(index.method in (GIST, SPGIST) for index in kept):
                self._db.run(WITHOUT_JOIN_NODE)
            self.warm(names)
            yield
