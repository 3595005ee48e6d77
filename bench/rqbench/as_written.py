"""Queries as people write them, against an expert's under GiST."""

from dataclasses import replace

from .indexes import GIST, RQTREE
from .jobs import Against, Statement

PARIS = "ST_Point(2.35, 48.85, 4326)"
TILE = "ST_TileEnvelope(9, 259, 176)"
WINDOW = "ST_Intersects(geom, ST_MakeEnvelope(0, 47, 4, 50, 4326))"
NEAR = f"ST_DWithin(geom::geography, {PARIS}::geography, 20000)"
IN_REACH = "ST_DWithin(geom, 'POINT(2.35 48.85)', reach)"


def _against(sql: str, written: str, rewritten: str, *names: str) -> Against:
    return Against(
        Statement(RQTREE, sql.format(written), names, runs=20),
        Statement(f"rewritten, under {GIST}", sql.format(rewritten), names,
                  method=GIST, runs=20))


def _count(table: str, written: str, rewritten: str) -> Against:
    return _against(f"SELECT count(*) FROM {table} WHERE {{}}", written,
                    rewritten, table)


def _own_radius() -> Against:
    job = _count("runners", IN_REACH, f"""{IN_REACH}
                 AND ST_DWithin(geom, 'POINT(2.35 48.85)', 21000)""")
    return replace(job, ours=replace(job.ours, columns="(geom, reach)"))


def _under_policy() -> Against:
    """Run the query as a role under a policy, and the rewrite as the owner."""
    job = _count("cities", WINDOW, f"{WINDOW} AND mod(id, 10) <> 0")
    return replace(job, ours=replace(
        job.ours, columns="(geom) WITH (leakproof)", settings="""
            CREATE ROLE bench_tenant;
            GRANT SELECT ON cities TO bench_tenant;
            ALTER TABLE cities ENABLE ROW LEVEL SECURITY;
            CREATE POLICY most ON cities USING (mod(id, 10) <> 0);
            SET LOCAL ROLE bench_tenant"""))


COMPARED = _count("rides", f"ST_Distance(geom, {PARIS}) < 0.5",
                  f"ST_DWithin(geom, {PARIS}, 0.5)")
ORDERED = _against(
    "SELECT sum(id) FROM (SELECT id FROM rides ORDER BY {} LIMIT 1000) s",
    f"ST_Distance(geom, {PARIS})", f"geom <-> {PARIS}", "rides")
METRES = _count("rides", NEAR,
                f"geom && ST_Expand({PARIS}, 0.28, 0.19) AND {NEAR}")
WEB_TILE = _count("rides", f"ST_Intersects(ST_Transform(geom, 3857), {TILE})",
                  f"ST_Intersects(geom, ST_Transform({TILE}, 4326))")
OWN_RADIUS = _own_radius()
UNDER_POLICY = _under_policy()
JOIN_BY_DISTANCE = _against(
    "SELECT count(*) FROM sites s JOIN rides r ON {} WHERE s.id <= 1000",
    "ST_Distance(r.geom, s.geom) < 0.02", "ST_DWithin(r.geom, s.geom, 0.02)",
    "sites", "rides")
JOIN_IN_METRES = _against(
    """SELECT count(*) FROM cities c JOIN rides r ON {}
       ST_DWithin(r.geom::geography, c.geom::geography, 2000)
       WHERE mod(c.id, 400) = 0""", "",
    """r.geom && ST_Expand(c.geom, 0.019 / cosd(abs(ST_Y(c.geom)) + 0.1),
                           0.019) AND""", "cities", "rides")
