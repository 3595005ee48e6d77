"""Repeats the experiment of chapter V of Bang's dissertation."""

from collections.abc import Iterator

from . import bang, display, tables
from .console import Failure, run_command, say
from .database import Database
from .harness import FULL, Harness
from .indexes import RQTREE, SMRTREE, Index

CAPACITY = 87
WINDOW_SHARES = (0, 0.005, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12)

# Each set's table, and its rows in each tree by the dissertation's Table 7.
# Its real segments are the streets of Oklahoma City.
SETS = {
    "R": ("set_r", (20_615, 6_442, 2_334, 569, 40)),
    "U": ("set_u", (22_068, 6_657, 1_266, 9)),
    "segments": ("segments", (36_609, 4_155, 290, 4)),
}


def _percentages(counts: list[int]) -> str:
    return ", ".join(display.number(100 * count / sum(counts))
                     for count in counts)


def _describe(db: Database, name: str, index: Index) -> list[str]:
    counts = [int(count) for (count,) in db.rows(
        """SELECT sum(entries) FROM rqtree_nodes(%s) WHERE level = 0
           GROUP BY tree ORDER BY tree""", index.name)]
    density = db.value(f"""SELECT sum(ST_Area(ST_Envelope(geom)))
                                  / ST_Area(ST_Extent(geom))
                           FROM {index.table}""")
    return [name, display.number(sum(counts)), display.number(density),
            _percentages(counts), _percentages(list(SETS[name][1]))]


def _measure(harness: Harness, name: str,
             forests: list[list[str]]) -> Iterator[list[str]]:
    answers = set()
    tables.ensure(harness.db, [SETS[name][0]], bang.SETS)
    for method in (SMRTREE, RQTREE):
        say(f"Set {name}, {method}")
        with harness.db.transaction(commit=False):
            index = bang.load_by_inserts(harness, SETS[name][0], method,
                                         f"node_capacity = {CAPACITY}")
            if method == SMRTREE:
                forests.append(_describe(harness.db, name, index))
            found = [bang.read_windows(harness, index, share)
                     for share in WINDOW_SHARES]
        answers.add(tuple(each.answer for each in found))
        yield [name, method, *(display.number(each.value) for each in found)]
    if len(answers) > 1:
        raise Failure(f"the methods' answers differ on set {name}")


def main() -> int:
    db = Database("")
    db.run("CREATE EXTENSION rqtree CASCADE")
    harness = Harness(db, FULL, seed=1)
    forests: list[list[str]] = []
    pages = [row for name in SETS for row in _measure(harness, name, forests)]

    shares = [f"{100 * share:g}%" for share in WINDOW_SHARES]
    print(display.section(
        "forest-pages", display.table(["Set", "Method", *shares], pages)))
    print(display.section("forest-trees", display.table(
        ["Set", "Rows", "Density", "% of rows in each tree",
         "In the dissertation"], forests)))
    return 0


if __name__ == "__main__":
    run_command("bench/forest", main)
