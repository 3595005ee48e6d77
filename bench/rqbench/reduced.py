"""Distances and overlays on large shapes."""

from .indexes import GIST, RQTREE
from .jobs import Against, Statement


def _against(sql: str, names: tuple[str, ...], whole: str,
             rivals: str) -> Against:
    """Run a query on one table, and with PostGIS's functions on another."""
    return Against(
        Statement(RQTREE, sql.format(whole), (*names, whole)),
        Statement(GIST if rivals == whole else f"{GIST} on {rivals}",
                  sql.format(rivals).replace("rqtree_", "ST_"),
                  (*names, rivals), method=GIST))


NEAREST = """SELECT round(sum(d) / {unit}) FROM rides r,
    LATERAL (SELECT r.geom{cast} <-> b.geom AS d FROM {{}} b
             ORDER BY 1 LIMIT 1) s WHERE r.id <= {rides}"""
IN_PLANE = NEAREST.format(unit=1, cast="", rides=3000)

TO_BORDER = _against(IN_PLANE, ("rides",), "outlines", "border_pieces")
TO_BORDER_ON_SPHERE = _against(
    NEAREST.format(unit=1e6, cast="::geography", rides=1000),
    ("rides",), "border_arcs", "arc_pieces")
TO_LAND = _against(IN_PLANE, ("rides",), "land", "land_pieces")

AREAS_IN_CELLS = _against(
    """SELECT round(sum(ST_Area(rqtree_intersection(z.geom, c.geom))) * 1e6)
       FROM cells c JOIN {} z ON ST_Intersects(z.geom, c.geom)""",
    ("cells",), "areas", "area_pieces")
SITES_ON_LAND = _against(
    """SELECT round(sum(ST_Area(rqtree_intersection(z.geom, s.geom))) * 1e3)
       FROM sites s JOIN {} z ON ST_Intersects(z.geom, s.geom)
       WHERE s.id <= 2000""", ("sites",), "land", "land_pieces")
RIDES_IN_AREAS = _against(
    """SELECT round(sum(ST_Length(rqtree_intersection(z.geom, l)))::numeric, 4)
       FROM rides r, ST_MakeLine(r.geom, r.dropoff) l, {} z
       WHERE ST_Intersects(z.geom, l) AND r.id <= 3000""",
    ("rides",), "areas", "area_pieces")
CELLS_LESS_AREAS = _against(
    """SELECT round(sum(ST_Area(rqtree_difference(c.geom, z.geom))) * 1e6)
       FROM cells c JOIN {} z ON ST_Intersects(z.geom, c.geom)
       WHERE c.id % 8 = 0""", ("cells",), "areas", "areas")
TWO_SMALL = _against(
    """SELECT sum(ST_NPoints(rqtree_intersection(
           geom, ST_Translate(geom, 0.001, 0.0005)))) FROM {}""",
    (), "sites", "sites")
# Each large row comes once, so nothing that is prepared is used again.
ONE_CALL_EACH = _against(
    """SELECT sum(ST_NPoints(rqtree_intersection(
           geom, ST_Expand(ST_Centroid(ST_Envelope(geom)), 3))))
       FROM {} WHERE id <= 255""", (), "areas", "areas")
