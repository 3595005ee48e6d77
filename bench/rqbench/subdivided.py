"""Large shapes against what an expert would do: subdivide, and sort probes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from . import plans
from .harness import Harness, checksum, record_answer
from .indexes import GIST, RQTREE, Index
from .lookups import Lookup
from .results import SECONDS, Measurement, Result

# A subdivided table answers so much sooner that it needs a larger sample.
MORE_FOR_PIECES = 10

# For a table: the same rows, or as many as can be cut, and their pieces.
COPIES = {"valid": ("valid", "pieces"),
          "countries": ("countries", "pieces"),
          "collections": ("collections", "pieces"),
          "land": ("land", "land_pieces"),
          "nations": ("other_nations", "nation_pieces")}


def variants(lookup: Lookup
             ) -> Iterator[tuple[str, Callable[[Harness], Result]]]:
    """Give the name and workload of each fairer form of a look-up."""
    whole = replace(lookup, with_spgist=False)
    ordered = replace(lookup.sample, in_spatial_order=True)
    table, pieces = COPIES[lookup.table]
    yield "sorted", replace(whole, sample=ordered)
    for name, sample in (("subdivided", lookup.sample), ("both", ordered)):
        yield name, replace(
            whole, table=table, rival_table=pieces,
            sample=replace(sample, size=MORE_FOR_PIECES * sample.size))


def _join_turn(harness: Harness, method: str, table: str,
               into: Measurement) -> float:
    names = ["cities", table]
    pairs = f"""c.id AS city, v.id FROM cities c
                JOIN {table} v ON ST_Intersects(v.geom, c.geom)"""
    sums = f"SELECT {checksum('city', 'id')} FROM"
    with harness.indexes.only(names, [Index(name, method) for name in names]):
        harness.prepare(f"{sums} (SELECT {pairs}) p")
        into.scan = plans.outline(harness.db, "EXECUTE work")
        seconds, _ = harness.execute(into, names)
        # A city on a cut lies in two pieces, whose removal is not timed.
        (answer,) = harness.db.rows(f"{sums} (SELECT DISTINCT {pairs}) p")
    record_answer(into, answer)
    return seconds


def join(harness: Harness) -> Result:
    """Join cities to valid, and under GiST to pieces; the planner is free."""
    sides = {RQTREE: "valid", GIST: "pieces"}
    for method, table in sides.items():
        for name in ("cities", table):
            harness.indexes.ensure(Index(name, method))
    ours, rival = measured = [Measurement(method) for method in sides]
    harness.take_turns([
        partial(_join_turn, harness, side.side, sides[side.side], side)
        for side in measured])
    return Result(SECONDS, ours, rival)
