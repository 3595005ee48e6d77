"""Writes a run's figures into the README, the benchmarks' page and the chart.

A page has the two lines <!-- figures: NAME --> and <!-- end -->, and what is
between them is replaced.  NAME is a series, "headlines" or "machine", or else
that of a measurement with a command of its own, which prints its section.
"""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import chart, display
from .console import Failure, run_command, say
from .report import header, show
from .workloads import WORKLOADS

Record = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
PAGES = (ROOT / "README.md", ROOT / "docs" / "design" / "benchmarks.md")
CHART = ROOT / "docs" / "design" / "speedups.svg"
SECTION = re.compile(r"<!-- figures: ([\w-]+) -->\n(.*?)<!-- end -->", re.S)


@dataclass(frozen=True)
class Headline:
    case: str
    job: str
    rival: str


HEADLINES = [
    Headline("joins/crossings", "Join a million rides to the areas they cross",
             "Shapely"),
    Headline("shapes/pieces", "Find the country that holds a point",
             "GiST, subdivided"),
    Headline("towns/window", "Find the buildings in a window", "GiST"),
    Headline("large/cells", "Intersect countries with a grid",
             "GiST, subdivided"),
    Headline("large/sphere", "Measure to the nearest border, on the sphere",
             "GiST, subdivided"),
    Headline("tiles/countries", "Cut vector tiles from countries", "GiST"),
    Headline("large/land", "Measure 3,000 points to coasts of a million "
             "vertices", "GiST, subdivided"),
    Headline("changes/insert-islands", "Insert large shapes", "GiST"),
    Headline("changes/vacuum", "VACUUM", "GiST")]


def _figure(record: Record, side: int) -> str:
    measured = record["sides"][side]
    return (("over " if measured["timed_out"] else "")
            + show(record["unit"], measured["median"]))


def _ratio(record: Record) -> str:
    text = display.ratio(record["ratio"])
    stopped = record["sides"][1]["timed_out"]
    return f"under {text}" if stopped and record["goal"]["at_most"] else text


def _cases(records: list[Record]) -> dict[str, dict[str, Record]]:
    """Group records by their cases, and within those by their variants."""
    cases: dict[str, dict[str, Record]] = {}
    for record in records:
        series, case, *variant = record["name"].split("/")
        cases.setdefault(f"{series}/{case}", {})["".join(variant)] = record
    return cases


def _label(case: str, record: Record) -> list[str]:
    return [f"`{case.partition('/')[2]}`", record["title"]]


def _plain_table(records: list[Record]) -> str:
    with_spgist = any(record["spgist_ratio"] for record in records)
    rows = []
    for record in records:
        rival = record["sides"][1]["side"]
        rows.append([
            *_label(record["name"], record), _figure(record, 0),
            _figure(record, 1) + (f" ({rival})" if rival != "GiST" else ""),
            f"**{_ratio(record)}**"])
        if with_spgist:
            rows[-1].append(display.ratio(record["spgist_ratio"])
                            if record["spgist_ratio"] else "")
    return display.table(["Name", "Work", "Ours", "Rival", "Ratio",
                          *["Over SP-GiST"] * with_spgist], rows)


def _table_of_variants(cases: dict[str, dict[str, Record]]) -> str:
    variants = list(dict.fromkeys(
        variant for case in cases.values() for variant in case))
    return display.table(
        ["Name", "Work", *(f"`{variant}`" for variant in variants)],
        [[*_label(name, next(iter(case.values()))),
          *(f"{_figure(case[variant], 0)}, **{_ratio(case[variant])}**"
            if variant in case else "" for variant in variants)]
         for name, case in cases.items()])


def _series(records: list[Record], series: str) -> str:
    """Give a table, and the note of each case's last variant."""
    own = [each for each in records if each["name"].startswith(f"{series}/")]
    cases = _cases(own)
    last = {name: list(case.values())[-1] for name, case in cases.items()}
    notes = "\n".join(f"- {_label(name, record)[0]}: {record['note']}."
                      for name, record in last.items() if record["note"])
    table = (_plain_table(own) if all("" in case for case in cases.values())
             else _table_of_variants(cases))
    return f"{table}\n\n{notes}"


def _headlines(records: list[Record]) -> str:
    cases = _cases(records)
    rows = []
    for line in HEADLINES:
        ratios = [each["ratio"] for each in cases[line.case].values()]
        rows.append([
            f"**Loss:** {line.job}" if max(ratios) < 1 else line.job,
            line.rival, display.ratio(ratios[0]),
            display.ratio(ratios[-1]) if len(ratios) > 1 else ""])
    return display.table(["Job", "Rival", "Our speed", "Tuned"], rows)


def _read(path: Path) -> tuple[dict[str, str], list[Record]]:
    try:
        run = json.loads(path.read_text())
        environment, records = run["environment"], run["workloads"]
        is_full = environment["run"].startswith("full")
        done = {each["name"] for each in records if not each["error"]}
    except (ValueError, KeyError, TypeError) as error:
        raise Failure(f'"{path}" has no section of figures, and is not the '
                      f"output of bench/run --json: {error}") from error
    missing = [each.name for each in WORKLOADS if each.name not in done]
    if missing or not is_full:
        raise Failure(f'"{path}" is not a whole run with --full'
                      + (f"; it lacks {missing[0]}" if missing else ""))
    return environment, records


def _sections_of_run(environment: dict[str, str],
                     records: list[Record]) -> dict[str, str]:
    series = {each.name.partition("/")[0] for each in WORKLOADS}
    return {"headlines": _headlines(records), "machine": header(environment),
            **{name: _series(records, name) for name in series}}


def _chart(records: list[Record]) -> str:
    cases = _cases(records)
    return chart.draw(
        [(f"{line.job} ({line.rival})",
          next(iter(cases[line.case].values()))["ratio"])
         for line in HEADLINES], "Times as fast as the rival")


def _fill(sections: dict[str, str]) -> dict[Path, str]:
    """Give the pages with these sections replaced, and the others kept."""
    texts = {page: page.read_text() for page in PAGES}
    placed = {name for text in texts.values()
              for name, _ in SECTION.findall(text)}
    if unplaced := sorted(sections.keys() - placed):
        raise Failure(f'no page has a place for the figures "{unplaced[0]}"')

    def fill(old: re.Match[str]) -> str:
        return display.section(old[1], sections.get(old[1], old[2]).strip())

    return {page: SECTION.sub(fill, text) for page, text in texts.items()}


def main() -> int:
    sections: dict[str, str] = {}
    pictures = {}
    for path in map(Path, sys.argv[1:]):
        if printed := SECTION.findall(path.read_text(errors="replace")):
            sections.update(printed)
        else:
            environment, records = _read(path)
            sections.update(_sections_of_run(environment, records))
            pictures[CHART] = _chart(records)
    for path, text in {**_fill(sections), **pictures}.items():
        path.write_text(text)
        say(f"Wrote {path.relative_to(ROOT)}")
    return 0


if __name__ == "__main__":
    run_command("bench/figures", main)
