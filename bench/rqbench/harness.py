"""How anything is timed: sides in turn, repeated, with the plan checked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from . import plans
from .console import Failure
from .database import Database, Row
from .indexes import Index, Indexes
from .results import Measurement

# Runs a side once, records what it found, and returns the seconds it took.
Turn = Callable[[], float]

# With fewer timings, a median could be one that the machine has disturbed.
LEAST_ROUNDS = 3


@dataclass(frozen=True)
class Profile:
    """How much work a run does."""

    name: str
    # Each side runs this often, or until it has used its budget of seconds,
    # but never less than LEAST_ROUNDS.
    rounds: int
    budget: float
    # A full run's samples are this many times the size of this run's.
    sample_divisor: int
    # No join may take more seconds than this.
    join_limit: float


QUICK = Profile("quick", rounds=5, budget=1, sample_divisor=20, join_limit=5)
FULL = Profile("full", rounds=11, budget=6, sample_divisor=1, join_limit=20)


class Harness:
    """What the workloads of one run share."""

    # What the names of tables start with that no later run will need.
    scratch = "pg_temp."

    def __init__(self, db: Database, profile: Profile, seed: int) -> None:
        self.db = db
        self.profile = profile
        self.seed = seed
        self.indexes = Indexes(db)

    def take_turns(self, turns: Sequence[Turn]) -> None:
        """Run the sides in turn, so that drift in the machine hits all.

        Beyond three sides, they share the budget of three.
        """
        budget = self.profile.budget * min(1, 3 / len(turns))
        spent = [0.0] * len(turns)
        for done in range(self.profile.rounds):
            for side, turn in enumerate(turns):
                if spent[side] < budget or done < LEAST_ROUNDS:
                    spent[side] += turn()

    def prepare(self, sql: str) -> dict[str, str]:
        """Plan a query for execute(), and return the plan's index scans.

        Planning is thus not timed.  It would swamp a small sample, as every
        turn begins by dropping indexes, which empties the catalog caches.
        """
        self.db.run("DEALLOCATE ALL")
        self.db.run(f"PREPARE work AS {sql}")
        return plans.index_scans(self.db, "EXECUTE work")

    def prepare_with(self, index: Index, sql: str) -> str:
        """Plan a query that must use the index, and return its scan node."""
        scans = self.prepare(sql)
        if index.name not in scans:
            raise Failure(f"the plan does not use the {index.method} index "
                          f"on {index.table}")
        return scans[index.name]

    def execute(self, into: Measurement,
                tables: list[str]) -> tuple[float, Row]:
        """Time the prepared query, whose one row begins with a count.

        Must be called in a transaction.  The pages read of the tables are
        counted in this same execution, so a slow side needs no second one.
        """
        before = self.indexes.pages_read(tables)
        seconds, (row,) = self.db.timed("EXECUTE work")
        after = self.indexes.pages_read(tables)

        each = into.lookups or 1
        into.values.append(seconds / each)
        into.index_pages = (after[0] - before[0]) / each
        into.table_pages = (after[1] - before[1]) / each
        into.rows = row[0]
        return seconds, row


def record_answer(into: Measurement, answer: Row) -> None:
    if into.answer not in (None, answer):
        raise Failure(f"{into.side} answered {into.answer}, and then {answer}")
    into.answer = answer


def checksum(left: str, right: str) -> str:
    """Return a select list that counts and hashes pairs of integers.

    The order of the pairs makes no difference.  The multiplier is a prime near
    2^32 / phi, which spreads the left one over both halves of the hashed int8.
    """
    return f"count(*), sum(hashint8({left} * 2654435761 + {right}))"
