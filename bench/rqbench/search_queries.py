"""Writes the random whole queries of the search."""

import random
from collections.abc import Callable

from .search_tables import MAPS, OWNERS, SECONDS, Layer

PLANE = ("ST_Intersects", "ST_Intersects", "ST_DWithin", "ST_DWithin",
         "ST_Contains", "ST_Within", "ST_Covers", "ST_Touches", "ST_Crosses",
         "&&")
SPHERE = ("ST_Intersects", "ST_DWithin", "ST_DWithin", "ST_Covers", "&&")
METRES_PER_DEGREE = 111_000


class Writer:
    """Writes one query.  Its one row does not depend on the plan."""

    def __init__(self, seed: int, shape_of: Callable[[str], str]) -> None:
        """The function runs a query, and returns its geometry as a literal."""
        self._random = random.Random(seed)
        self._shape_of = shape_of
        self._map = self._random.choice(MAPS)
        self._a, self._b, self._c = self._random.choices(self._map.layers, k=3)

    def _share(self, least: float, most: float = 1) -> float:
        """Draw a number whose logarithm is uniform."""
        return float(least * (most / least) ** self._random.random())

    def _filter(self, layer: Layer, alias: str, rows: float = 0) -> str:
        """Write a condition that about so many rows pass, or any number."""
        share = (min(rows / layer.rows, 1) if rows
                 else self._share(3 / layer.rows))
        first = self._random.randrange(max(int(SECONDS * (1 - share)), 1))
        owners = max(round(OWNERS * share), 1)
        forms = [f"{alias}.id <= {round(layer.rows * share)}",
                 f"{alias}.at BETWEEN {first} AND "
                 f"{first + round(SECONDS * share)}",
                 f"mod({alias}.id, {round(1 / share)}) = 0"]
        if share * OWNERS > 0.5:
            forms += [f"{alias}.owner < {owners}",
                      f"({alias}.owner < {owners} OR {alias}.id = 5)"]
        if 0.05 < share < 0.3:
            forms.append(f"{alias}.kind = 3")
        return self._random.choice(forms)

    def _perhaps(self, condition: str, chance: float = 0.5) -> str:
        return f" AND {condition}" if self._random.random() < chance else ""

    def _unserved(self, first: str, second: str, radius: float) -> str:
        """Write a condition of a form that GiST leaves to a filter."""
        forms = [f"ST_Distance({first}, {second}) < {radius:.3g}",
                 f"({first} <-> {second}) <= {radius:.3g}"]
        if self._map.in_degrees and not self._a.large and not self._b.large:
            forms += [f"ST_DWithin({first}::geography, {second}::geography, "
                      f"{radius * METRES_PER_DEGREE:.3g})",
                      f"ST_Transform({first}, 3857) && "
                      f"ST_Transform({second}, 3857)"]
        return self._random.choice(forms)

    def _predicate(self, first: str, second: str, scale: float) -> str:
        name = self._random.choice(SPHERE if self._map.on_sphere else PLANE)
        if self._random.random() < 0.5:
            first, second = second, first
        if self._random.random() < 0.15:
            return self._unserved(first, second, scale * self._share(0.1, 10))
        if name == "&&":
            return f"{first} && {second}"
        radius = (f", {scale * self._share(0.1, 10):.3g}"
                  if name == "ST_DWithin" else "")
        return f"{name}({first}, {second}{radius})"

    def _constant(self) -> str:
        """Write a row of some layer, or a window or a disc around one."""
        layer = self._b
        row = (f"FROM {layer.table} WHERE id = "
               f"{self._random.randint(1, layer.rows)}")
        size = self._a.scale * self._share(1, 300)
        if self._map.on_sphere:
            size = min(size / METRES_PER_DEGREE, 15)
        centre = "ST_PointOnSurface(geom::geometry)"
        shape = self._random.choice((
            "geom", f"ST_Expand({centre}, {size})",
            f"ST_Buffer({centre}, {size}, {self._random.choice((4, 200))})"))
        kind = "geography" if self._map.on_sphere else "geometry"
        return f"{self._shape_of(f'SELECT ({shape})::{kind} {row}')}::{kind}"

    def _window(self) -> str:
        return self._predicate("a.geom", self._constant(), self._a.scale)

    def _pairs(self) -> str:
        """Write a join's conditions between a and b."""
        gap = round(SECONDS * self._share(1e-4, 0.3))
        other = self._random.choice((
            "a.id <> b.id", "a.owner = b.owner", "a.kind = b.kind",
            "a.id = b.id", "a.kind < b.kind",
            f"b.at BETWEEN a.at - {gap} AND a.at + {gap}"))
        scale = min(self._a.scale, self._b.scale)
        return (self._predicate("a.geom", "b.geom", scale)
                + self._perhaps(other)
                + self._perhaps(self._filter(self._b, "b"), 0.35))

    def _driver(self) -> str:
        """Write a filter that keeps a join short enough to be timed."""
        most = 20 if self._a.large else 100 if self._b.large else 2000
        return self._filter(self._a, "a", self._share(2, most))

    def _scan(self) -> str:
        condition = self._window()
        if self._random.random() < 0.2:
            other = self._random.choice(
                (self._window(), self._filter(self._a, "a", 50)))
            condition = f"({condition} OR {other})"
        rows = (f"FROM {self._a.table} a WHERE {condition}"
                + self._perhaps(self._filter(self._a, "a"), 0.7))
        limit = round(self._share(1, 500))
        return self._random.choice((
            f"SELECT count(*) {rows}",
            f"SELECT count(*), sum(owner) {rows}",
            f"SELECT count(*) FROM (SELECT id {rows} LIMIT {limit}) s",
            f"SELECT sum(at) FROM (SELECT at {rows} "
            f"ORDER BY at LIMIT {limit}) s",
            f"SELECT EXISTS (SELECT {rows})",
            f"WITH u AS (UPDATE {self._a.table} SET kind = kind WHERE id IN "
            f"(SELECT id {rows} LIMIT 300) RETURNING 1) "
            "SELECT count(*) FROM u"))

    def _join(self) -> str:
        a, b = f"{self._a.table} a", f"{self._b.table} b"
        pairs, driver = self._pairs(), self._driver()
        inner = f"FROM {b} WHERE {pairs}"
        limit = round(self._share(1, 50))
        third = self._random.choice((
            "c.id = b.owner", "c.owner = a.owner AND c.id < 2000",
            self._predicate("c.geom", "b.geom", self._c.scale)))
        return self._random.choice((
            f"SELECT count(*) FROM {a} JOIN {b} ON {pairs} WHERE {driver}",
            f"SELECT count(*), sum(b.at) FROM {a} JOIN {b} ON {pairs} "
            f"WHERE {driver}",
            f"SELECT count(*), count(b.id) FROM {a} LEFT JOIN {b} ON {pairs} "
            f"WHERE {driver}",
            f"SELECT count(*) FROM {a} JOIN {b} ON {pairs} "
            f"JOIN {self._c.table} c ON {third} WHERE {driver}"
            + self._perhaps(self._filter(self._c, "c")),
            f"SELECT count(*) FROM {a} WHERE {driver} "
            f"AND EXISTS (SELECT {inner})",
            f"SELECT count(*) FROM {a} WHERE {driver} "
            f"AND NOT EXISTS (SELECT {inner})",
            f"SELECT sum((SELECT count(*) {inner})) FROM {a} WHERE {driver}",
            f"SELECT count(*) FROM {a}, LATERAL (SELECT b.id {inner} "
            f"LIMIT {limit}) s WHERE {driver}",
            f"SELECT count(*) FROM (SELECT a.id FROM {a} JOIN {b} ON {pairs} "
            f"WHERE {driver} LIMIT {limit}) s",
            f"WITH u AS (UPDATE {a} SET kind = a.kind FROM {b} WHERE {pairs} "
            f"AND {driver} RETURNING 1) SELECT count(*) FROM u"))

    def _nearest(self) -> str:
        wanted = "true" + self._perhaps(
            self._filter(self._b, "b", self._b.rows * self._share(0.02)))
        rows = 5 if self._a.large or self._b.large else 300
        distance = self._random.choice(
            ("b.geom <-> a.geom",) * 3 + ("ST_Distance(b.geom, a.geom)",))
        return (f"SELECT count(*) FROM {self._a.table} a, LATERAL (SELECT b.id"
                f" FROM {self._b.table} b WHERE {wanted} ORDER BY {distance} "
                f"LIMIT {round(self._share(1, 20))}) s WHERE "
                + self._filter(self._a, "a", self._share(1, rows)))

    def query(self) -> str:
        (form,) = self._random.choices(
            (self._scan, self._join, self._nearest), (35, 58, 7))
        return form()
