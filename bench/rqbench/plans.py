"""Reads from a query's plan which indexes it scans, and how."""

from collections.abc import Iterator
from typing import Any

from .database import Database


def _index_scans(node: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "Index Name" in node:
        yield node["Index Name"], node["Node Type"]
    for child in node.get("Plans", []):
        yield from _index_scans(child)


def index_scans(db: Database, sql: str) -> dict[str, str]:
    """Map each index in the statement's plan to the node that scans it."""
    (explained,) = db.value(f"EXPLAIN (FORMAT JSON) {sql}")
    return dict(_index_scans(explained["Plan"]))
