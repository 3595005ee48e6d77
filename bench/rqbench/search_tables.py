"""The tables of the search: real shapes, with keys, times and B-trees."""

from dataclasses import dataclass

from . import tables
from .console import say
from .database import Database

PARTITIONS = 8
OWNERS = 500
# The rows' times are spread evenly over so many seconds, in the order of ids.
SECONDS = 3_000_000


@dataclass(frozen=True)
class Layer:
    """A sample of one of the benchmark's tables."""

    name: str
    source: str
    rows: int
    # The rows' size in the map's units, or a gap between them, roughly.
    scale: float
    # Its rows have thousands of vertices.
    large: bool = False
    partitioned: bool = False
    analyzed: bool = True
    condition: str = "true"

    @property
    def table(self) -> str:
        return f"search_{self.name}"


@dataclass(frozen=True)
class Map:
    """Layers that lie in the same place, and so can be joined."""

    layers: tuple[Layer, ...]
    on_sphere: bool = False
    in_degrees: bool = False


IN_US = "geom::geometry && ST_MakeEnvelope(-125, 24, -66, 50, 4326)"

MAPS = (
    Map((Layer("cities", "cities", 100_000, 0.05),
         Layer("us_cities", "cities", 15_000, 0.05, partitioned=True,
               condition=IN_US),
         Layer("counties", "valid_counties", 3_200, 0.3),
         Layer("borders", "segments", 60_000, 0.03),
         Layer("islands", "islands", 8_000, 0.05, analyzed=False),
         Layer("countries", "valid", 255, 1, large=True)), in_degrees=True),
    Map((Layer("kerbs", "kerbs", 20_000, 30),
         Layer("buildings", "buildings", 200_000, 30),
         Layer("houses", "buildings", 40_000, 50, partitioned=True),
         Layer("roads", "roads", 120_000, 50),
         Layer("lanes", "roads", 20_000, 100, analyzed=False))),
    Map((Layer("places", "places", 60_000, 5_000),
         Layer("us_places", "places", 15_000, 5_000, partitioned=True,
               condition=IN_US),
         Layer("districts", "districts", 3_200, 20_000),
         Layer("routes", "routes", 8_000, 10_000, analyzed=False),
         Layer("nations", "other_nations", 250, 50_000, large=True)),
        on_sphere=True))


def _create(db: Database, layer: Layer) -> None:
    tables.ensure(db, [layer.source])
    say(f"Making {layer.table}")
    name = layer.table
    kind = db.value(f"SELECT pg_typeof(geom) FROM {layer.source} LIMIT 1")
    options = ("PARTITION BY HASH (id)" if layer.partitioned
               else "WITH (autovacuum_enabled = off)")
    db.run(f"""CREATE TABLE {name} (id integer PRIMARY KEY, owner integer,
               kind integer, at integer, geom {kind}) {options}""")
    for part in range(PARTITIONS if layer.partitioned else 0):
        db.run(f"""CREATE TABLE {name}_{part} PARTITION OF {name}
                   FOR VALUES WITH (MODULUS {PARTITIONS}, REMAINDER {part})""")
    db.run(f"""
        INSERT INTO {name}
        SELECT n, mod(abs(hashint4(id)), {OWNERS}),
               mod(abs(hashint4(-id)), 10), n * {SECONDS} / {layer.rows}, geom
        FROM (SELECT row_number() OVER (ORDER BY hashint4extended(id, 1)) n, *
              FROM {layer.source} WHERE {layer.condition}
              ORDER BY n LIMIT {layer.rows}) s""")
    db.run(f"CREATE INDEX ON {name} (owner); CREATE INDEX ON {name} (at)")
    db.run(f"CREATE INDEX {name}_gist ON {name} USING gist (geom)")


def prepare(db: Database) -> None:
    """Make the tables that are missing, and build our indexes anew."""
    for layer in (layer for map_ in MAPS for layer in map_.layers):
        name = layer.table
        if db.value("SELECT to_regclass(%s)", name) is None:
            with db.transaction(commit=True):
                _create(db, layer)
        db.run(f"DROP INDEX IF EXISTS {name}_rqtree")
        db.run(f"VACUUM {'ANALYZE' if layer.analyzed else ''} {name}")
        db.run(f"CREATE INDEX {name}_rqtree ON {name} USING rqtree (geom)")


def drop_indexes(db: Database, sql: str, method: str) -> None:
    """Drop one method's indexes on the tables that a query names."""
    db.run("DROP INDEX " + ", ".join(
        f"{layer.table}_{method}" for map_ in MAPS for layer in map_.layers
        if f"{layer.table} " in sql))
