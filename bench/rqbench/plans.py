"""Reads from a query's plan which indexes it scans, and how."""

from collections.abc import Iterator
from typing import Any

from .database import Database


def _nodes(node: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield node
    for child in node.get("Plans", []):
        yield from _nodes(child)


def _kind(node: dict[str, Any]) -> str:
    """Our plain scan goes by the name of the node that it stands for."""
    if node.get("Custom Plan Provider") == "RQTreeIndexScan":
        return "Index Scan"
    return str(node["Node Type"])


def _explain(db: Database, sql: str,
             options: str = "") -> Iterator[dict[str, Any]]:
    (explained,) = db.value(f"EXPLAIN (FORMAT JSON{options}) {sql}")
    return _nodes(explained["Plan"])


def index_scans(db: Database, sql: str) -> dict[str, str]:
    """Map each index in the statement's plan to the node that scans it."""
    return {node["Index Name"]: _kind(node)
            for node in _explain(db, sql) if "Index Name" in node}


def outline(db: Database, sql: str) -> str:
    """Name the first few scans of the statement's plan, outer ones first."""
    scans = [f"{_kind(node)} {node.get('Index Name') or node['Relation Name']}"
             for node in _explain(db, sql)
             if "Index Name" in node or node["Node Type"] == "Seq Scan"]
    if has_join_node(db, sql):
        scans.insert(0, "RQTreeJoin")
    return ", ".join(scans[:2] + ["…"] * (len(scans) > 2))


def has_join_node(db: Database, sql: str) -> bool:
    return any("Spatial Cond" in node for node in _explain(db, sql))


def join_rows(db: Database, sql: str) -> list[tuple[float, float]]:
    """Run a statement, and list each join's expected and true rows."""
    return [(node["Plan Rows"], node["Actual Rows"])
            for node in _explain(db, sql, ", ANALYZE, TIMING OFF")
            if "Join Type" in node]
