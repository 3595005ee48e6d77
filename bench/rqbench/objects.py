"""Window workloads on the quadtree of objects: a B-tree on block keys."""

from dataclasses import dataclass
from functools import partial

from . import tables
from .harness import Harness, checksum, record_answer
from .indexes import Index
from .lookups import Lookup
from .results import Measurement, Result

KEY = f"lower(rqtree_block(geom, {tables.WORLD}))"


class KeyIndex(Index):
    """A B-tree on the first key of each row's block."""

    @property
    def definition(self) -> str:
        return f"CREATE INDEX {self.name} ON {self.table} (({KEY}))"


@dataclass(frozen=True)
class WithObjects:
    """A look-up whose matches meet a window, with the B-tree as a side too."""

    lookup: Lookup
    window: str

    def _turn(self, harness: Harness, index: Index, sample: str,
              into: Measurement) -> float:
        # The planner cannot know how narrow the ranges are.
        with harness.indexes.only([index.table], [index]):
            harness.db.run("SET LOCAL enable_bitmapscan = off")
            harness.db.run("SET LOCAL enable_seqscan = off")
            into.scan = harness.prepare_with(index, f"""
                SELECT {checksum("q.id", "t.id")}
                FROM {sample} q,
                     rqtree_window_ranges({self.window}, {tables.WORLD}) r,
                     LATERAL (SELECT t.id FROM {index.table} t
                              WHERE {KEY} >= lower(r) AND {KEY} < upper(r)
                                AND {self.lookup.condition} OFFSET 0) t""")
            seconds, answer = harness.execute(into, [index.table])
        record_answer(into, answer)
        return seconds

    def __call__(self, harness: Harness) -> Result:
        result = self.lookup(harness)
        index = KeyIndex(self.lookup.table, "objects")
        harness.indexes.build(index)
        sample, size = self.lookup.sample.draw(harness)
        side = Measurement("quadtree of objects", lookups=size)
        harness.take_turns([partial(self._turn, harness, index, sample, side)])
        result.others.append(side)
        harness.db.run(f"DROP INDEX {index.name}")
        return result
