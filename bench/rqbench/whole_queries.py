"""Workloads that send a whole query as text, and leave the planner free."""

from dataclasses import dataclass
from functools import partial

from . import plans, tables
from .database import DEFAULTS
from .harness import Harness, record_answer
from .indexes import GIST, RQTREE, SPGIST, Index
from .results import SECONDS, Measurement, Result
from .synthetic import SYNTHETIC

# A turn repeats a short query until it has taken this many seconds.
TURN_SECONDS = 0.03


@dataclass(frozen=True)
class WholeQuery:
    """A query whose one row begins with a count.  Planning is timed too."""

    sql: str
    # The tables that get a spatial index, and the others that it reads.
    indexed: tuple[str, ...]
    unindexed: tuple[str, ...] = ()
    settings: str = DEFAULTS
    # A planner's switch that is turned on.  The rival is then the faster of
    # GiST with it, and our own index without it.
    switch: str = ""

    def _turn(self, harness: Harness, method: str, switch: str,
              into: Measurement) -> float:
        db = harness.db
        names = [*self.indexed, *self.unindexed]
        indexes = [Index(table, method) for table in self.indexed]
        with harness.indexes.only(names, indexes):
            db.run(self.settings)
            if switch:
                db.run(f"SET LOCAL {switch} = on")
            # This also refills the caches that dropping an index has emptied.
            into.scan = plans.outline(db, self.sql)

            before = harness.indexes.pages_read(names)
            runs, spent = 0, 0.0
            while spent < TURN_SECONDS:
                seconds, (answer,) = db.timed(self.sql)
                record_answer(into, answer)
                runs, spent = runs + 1, spent + seconds
            after = harness.indexes.pages_read(names)
        into.values.append(spent / runs)
        into.rows = answer[0]
        into.index_pages = (after[0] - before[0]) / runs
        into.table_pages = (after[1] - before[1]) / runs
        return spent

    def __call__(self, harness: Harness) -> Result:
        # PostGIS's SP-GiST class has no distance operator.
        methods = [RQTREE, GIST] + ([] if "<->" in self.sql else [SPGIST])
        tables.ensure(harness.db, [*self.indexed, *self.unindexed], SYNTHETIC)
        for table in self.indexed:
            for method in methods:
                harness.indexes.ensure(Index(table, method), SYNTHETIC)

        sides = {method: Measurement(method) for method in methods}
        turns = [partial(self._turn, harness, method, self.switch, side)
                 for method, side in sides.items()]
        rivals = [sides[GIST]]
        if self.switch:
            rivals.append(Measurement(f"{RQTREE} without {self.switch}"))
            turns.append(partial(self._turn, harness, RQTREE, "", rivals[1]))
        harness.take_turns(turns)

        rival, *others = sorted(rivals, key=lambda side: side.value)
        return Result(SECONDS, sides[RQTREE], rival, sides.get(SPGIST), others)
