"""Workloads that look up each row of a sample in an indexed table."""

from dataclasses import dataclass
from functools import partial
from typing import Optional

from .console import Failure
from .harness import Harness, checksum, record_answer
from .indexes import GEOM, GIST, RQTREE, SPGIST, Index
from .results import SECONDS, Measurement, Result
from .samples import Sample


@dataclass(frozen=True)
class Lookup:
    """Rows t of a table that meet a condition on, or are nearest to, a q."""

    table: str
    sample: Sample
    condition: str = "true"
    nearest: int = 0
    # The rivals search this subdivided copy of the table instead.
    rival_table: Optional[str] = None
    method: str = RQTREE
    # Each turn starts with neither table nor index in shared buffers.
    cold: bool = False
    columns: str = GEOM
    # Only the number of rows is wanted, and none of their columns.
    counts: bool = False
    # The distance of the nearest rows is selected too.
    with_distance: bool = False
    # Cutting moves an edge a little, so distances are compared to this.
    resolution: float = 1e-6
    # A further sort key of the nearest rows.
    then_by: str = ""
    # On geography, SP-GiST reads nearly all of itself for each look-up.
    with_spgist: bool = True

    def _query(self, table: str, sample: str, to_compare: bool = False) -> str:
        distinct = "DISTINCT" if to_compare else ""
        if self.nearest and not (to_compare or self.with_distance):
            found = "t.id"
            inner = f"""SELECT t.id FROM {table} t WHERE {self.condition}
                        ORDER BY t.geom <-> q.geom {self.then_by}
                        LIMIT {self.nearest}"""
        elif self.nearest:
            found = (f"hashfloat8(round(t.distance / {self.resolution}))"
                     if self.rival_table else "hashfloat8(t.distance)")
            inner = f"""SELECT t.id, t.geom <-> q.geom AS distance
                        FROM {table} t WHERE {self.condition}
                        ORDER BY 2 {self.then_by} LIMIT {self.nearest}"""
        elif self.counts:
            return f"""SELECT sum(n)::int8, sum(hashint8(q.id * 1e9::int8 + n))
                       FROM {sample} q, LATERAL (SELECT count(*) AS n
                           FROM {table} t WHERE {self.condition}) t"""
        else:
            found = "t.id"
            inner = f"""SELECT {distinct} t.id
                        FROM {table} t WHERE {self.condition}"""
        return f"""SELECT {checksum("q.id", found)}
                   FROM {sample} q, LATERAL ({inner} OFFSET 0) t"""

    def _turn(self, harness: Harness, index: Index, sample: str,
              into: Measurement) -> float:
        with harness.indexes.only([index.table], [index]):
            if self.cold:
                harness.indexes.evict(index)
            query = self._query(index.table, sample)
            # Before PostgreSQL 17, GiST cannot serve a second sort key.
            if self.then_by and index.method == GIST:
                harness.prepare(query)
            else:
                into.scan = harness.prepare_with(index, query)
            seconds, answer = harness.execute(into, [index.table])
            # A point on a cut lies in two pieces of the same row, and ties
            # make the nearest ids ambiguous.  So a further query is compared.
            if index.table != self.table or self.nearest:
                answer = into.answer or harness.db.rows(
                    self._query(index.table, sample, to_compare=True))[0]
        record_answer(into, answer)
        return seconds

    def __call__(self, harness: Harness) -> Result:
        # SP-GiST has no distance operator in PostGIS, and only one key.
        alone = self.nearest or "," in self.columns or not self.with_spgist
        indexes = [Index(self.table, self.method, self.columns)] + [
            Index(self.rival_table or self.table, rival, self.columns)
            for rival in ([GIST] if alone else [GIST, SPGIST])]
        for index in indexes:
            harness.indexes.ensure(index)
        return self.compare(harness,
                            {index.method: index for index in indexes})

    def compare(self, harness: Harness, indexes: dict[str, Index]) -> Result:
        """Time built indexes, by their sides' names.  Ours is the first."""
        sample, size = self.sample.draw(harness)
        if self.cold:
            harness.indexes.allow_eviction()

        sides = [Measurement(name, lookups=size) for name in indexes]
        harness.take_turns([partial(self._turn, harness, index, sample, side)
                            for index, side in zip(indexes.values(), sides)])
        if not any(side.rows for side in sides):
            raise Failure("no look-up found a row, so nothing was compared")
        return Result(SECONDS, sides[0], sides[1],
                      sides[2] if len(sides) > 2 else None)
