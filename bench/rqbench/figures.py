"""Writes a run's figures into the README, the benchmarks' page and the chart.

A page has the two lines <!-- figures: NAME --> and <!-- end -->, and what is
between them is replaced.  NAME is a series, "headlines" or "machine".
"""

import json
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import chart, display
from .console import Failure, run_command, say
from .report import show
from .workloads import WORKLOADS

Record = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
PAGES = (ROOT / "README.md", ROOT / "docs" / "design" / "benchmarks.md")
CHART = ROOT / "docs" / "design" / "speedups.svg"
SECTION = re.compile(r"(<!-- figures: ([\w-]+) -->\n).*?(<!-- end -->)", re.S)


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


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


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
    return _table(["Name", "Work", "Ours", "Rival", "Ratio",
                   *["Over SP-GiST"] * with_spgist], rows)


def _table_of_variants(cases: dict[str, dict[str, Record]]) -> str:
    variants = list(dict.fromkeys(
        variant for case in cases.values() for variant in case))
    return _table(
        ["Name", "Work", *(f"`{variant}`" for variant in variants)],
        [[*_label(name, next(iter(case.values()))),
          *(f"{_figure(case[variant], 0)}, **{_ratio(case[variant])}**"
            if variant in case else "" for variant in variants)]
         for name, case in cases.items()])


def _series(records: list[Record], series: str) -> str:
    """Give a table, and the note of each case's last variant."""
    own = [each for each in records if each["name"].startswith(f"{series}/")]
    if not own:
        raise Failure(f'a page asks for "{series}", which is no series')
    cases = _cases(own)
    last = {name: list(case.values())[-1] for name, case in cases.items()}
    notes = "".join(f"- {_label(name, record)[0]}: {record['note']}.\n"
                    for name, record in last.items() if record["note"])
    table = (_plain_table(own) if all("" in case for case in cases.values())
             else _table_of_variants(cases))
    return table + (f"\n{notes}" if notes else "")


def _headlines(records: list[Record]) -> str:
    cases = _cases(records)
    rows = []
    for line in HEADLINES:
        ratios = [each["ratio"] for each in cases[line.case].values()]
        rows.append([
            f"**Loss:** {line.job}" if max(ratios) < 1 else line.job,
            line.rival, display.ratio(ratios[0]),
            display.ratio(ratios[-1]) if len(ratios) > 1 else ""])
    return _table(["Job", "Rival", "Our speed", "Tuned"], rows)


def _read(path: Path) -> tuple[dict[str, str], list[Record]]:
    try:
        run = json.loads(path.read_text())
        environment, records = run["environment"], run["workloads"]
        is_full = environment["run"].startswith("full")
        done = {each["name"] for each in records if not each["error"]}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Failure(f'"{path}" is not the output of bench/run --json: '
                      f"{error}") from error
    missing = [each.name for each in WORKLOADS if each.name not in done]
    if missing or not is_full:
        raise Failure(f'"{path}" is not a whole run with --full'
                      + (f"; it lacks {missing[0]}" if missing else ""))
    return environment, records


def main() -> int:
    environment, records = _read(Path(sys.argv[1]))
    fixed = {"headlines": _headlines(records), "machine": "".join(
        f"- {name.capitalize()}: {text}\n"
        for name, text in environment.items())}

    def fill(section: re.Match[str]) -> str:
        start, name, end = section.groups()
        return f"{start}{fixed.get(name) or _series(records, name)}\n{end}"

    texts = {page: SECTION.sub(fill, page.read_text()) for page in PAGES}
    cases = _cases(records)
    texts[CHART] = chart.draw(
        [(f"{line.job} ({line.rival})",
          next(iter(cases[line.case].values()))["ratio"])
         for line in HEADLINES], "Times as fast as the rival")
    for path, text in texts.items():
        path.write_text(text)
        say(f"Wrote {path.relative_to(ROOT)}")
    return 0


if __name__ == "__main__":
    run_command("bench/figures", main)
