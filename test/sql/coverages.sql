-- Random geometries that meet exactly, or miss doing so by very little.  They are drawn
-- on the whole numbers from 0 to 8, and are repeatable through setseed().

CREATE FUNCTION lattice_points(n int) RETURNS geometry[] LANGUAGE sql AS $$
	SELECT ARRAY(SELECT ST_Point(x + roll(0, 4), y + roll(0, 4)) FROM generate_series(1, n))
	FROM (SELECT roll(0, 4), roll(0, 4) OFFSET 0) v(x, y);
$$;

-- A cell of one of several grids, whose corners make T-junctions with each other.
CREATE FUNCTION grid_cell() RETURNS geometry LANGUAGE sql AS $$
	SELECT ST_MakeEnvelope(x * side, y * side, (x + 1) * side, (y + 1) * side)
	FROM (SELECT side, roll(0, 8 / side - 1), roll(0, 8 / side - 1)
		FROM pick(1, 2, 2, 4) side OFFSET 0) v(side, x, y);
$$;

CREATE FUNCTION lattice_ring(n int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_MakeLine(p || p[1]) FROM lattice_points(n) p);

-- Unions have holes and several parts, which may touch.  Free rings are often invalid.
CREATE FUNCTION lattice_area() RETURNS geometry LANGUAGE sql
RETURN CASE (SELECT roll(1, 9))
	WHEN 1 THEN ST_MakePolygon(lattice_ring(3))
	WHEN 2 THEN ST_MakePolygon(lattice_ring(roll(4, 6)))
	WHEN 3 THEN ST_Union(ARRAY(SELECT grid_cell() FROM generate_series(1, roll(2, 6))))
	WHEN 4 THEN ST_Difference(ST_MakeEnvelope(0, 0, 8, 8), ST_Union(grid_cell(), grid_cell()))
	WHEN 5 THEN ST_MakePolygon('LINESTRING(0 0,8 0,8 8,0 8,0 0)',
		ARRAY(SELECT pick(lattice_ring(3), ST_Boundary(grid_cell())) FROM generate_series(1, roll(1, 2))))
	WHEN 6 THEN ST_Collect(grid_cell(), pick(grid_cell(), ST_MakePolygon(lattice_ring(3))))
	WHEN 7 THEN ST_ConvexHull(ST_Collect(lattice_points(6) || 'POLYGON((3 3,4 3,4 4,3 3))'::geometry))
	ELSE grid_cell() END;

CREATE FUNCTION lattice_line() RETURNS geometry LANGUAGE sql
RETURN CASE (SELECT roll(1, 5))
	WHEN 1 THEN ST_Boundary(lattice_area())
	WHEN 2 THEN ST_RemovePoint(ST_Boundary(grid_cell()), 0)
	WHEN 3 THEN ST_Collect(ST_MakeLine(lattice_points(2)), ST_MakeLine(lattice_points(roll(2, 3))))
	ELSE ST_MakeLine(lattice_points(roll(2, 4))) END;

CREATE FUNCTION lattice_member() RETURNS geometry LANGUAGE sql
RETURN CASE (SELECT roll(1, 10))
	WHEN 1 THEN (lattice_points(1))[1]
	WHEN 2 THEN ST_Collect(lattice_points(roll(1, 3)))
	ELSE CASE WHEN random() < 0.4 THEN lattice_line() ELSE lattice_area() END END;

-- The same points, spelled otherwise.  A short step makes a large row.
CREATE FUNCTION respelled(g geometry) RETURNS geometry LANGUAGE sql
RETURN CASE (SELECT roll(1, 12))
	WHEN 1 THEN ST_Reverse(g)
	WHEN 2 THEN ST_Multi(g)
	WHEN 3 THEN ST_Segmentize(g, 1)
	WHEN 4 THEN ST_Segmentize(g, 0.25)
	WHEN 5 THEN ST_Force3D(g)
	ELSE g END;

-- GEOS 3.11 crashes when it asks whether a rectangle contains a GEOMETRYCOLLECTION that starts
-- with an empty point or line.  From 3.13 on, it can crash on an empty polygon too.
CREATE FUNCTION empty_member() RETURNS geometry LANGUAGE sql
RETURN CASE WHEN postgis_geos_version() < '3.12' AND random() < 0.7
	THEN 'POLYGON EMPTY'::geometry ELSE 'GEOMETRYCOLLECTION EMPTY' END;

-- PostGIS 3.3 can crash when it looks for a point in a cached MULTIPOLYGON whose last member is empty.
CREATE FUNCTION without_empty_end(g geometry) RETURNS geometry LANGUAGE sql
RETURN CASE WHEN postgis_lib_version() < '3.4' AND ST_IsEmpty(ST_GeometryN(g, ST_NumGeometries(g)))
	THEN ST_ForceCollection(g) ELSE g END;

CREATE FUNCTION lattice_collection() RETURNS geometry LANGUAGE sql
RETURN (SELECT pick(without_empty_end(g), ST_ForceCollection(g)) FROM ST_Collect(ARRAY(
	SELECT CASE WHEN random() < 0.15 THEN empty_member()
		ELSE ST_Force2D(respelled(lattice_member())) END
	FROM generate_series(1, roll(1, 3)))) g);

-- Moves a geometry, or one vertex of a simple polygon or line, by one ulp or a few.
-- Its neighbours then overlap it by a sliver, or are parted from it by one.
CREATE FUNCTION nudged(g geometry) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	size float8 := greatest(-ST_XMin(g), ST_XMax(g), -ST_YMin(g), ST_YMax(g), 1e-300);
	step float8 := 2 ^ (floor(ln(size) / ln(2)) - 52) * pick(1, 1, 1, 3, 100, 5000, 20000, 1e6);
	moved geometry := ST_Translate(g, step * roll(-1, 1), step * pick(-1, 0, 1));
BEGIN
	IF random() < 0.5 OR ST_NPoints(g) < 3 THEN
		RETURN moved;
	ELSIF GeometryType(g) = 'LINESTRING' THEN
		RETURN ST_SetPoint(g, 0, ST_StartPoint(moved));
	ELSIF GeometryType(g) = 'POLYGON' AND ST_NRings(g) = 1 AND ST_NPoints(g) >= 4 THEN
		RETURN ST_MakePolygon(ST_SetPoint(ST_ExteriorRing(g), 1, ST_PointN(ST_ExteriorRing(moved), 2)));
	END IF;
	RETURN moved;
END
$$;

-- So many geometries over the square (0 0, 100 100), a few of them the cells of a
-- coverage.  All are sheared or turned alike, which keeps common vertices.  A turn
-- rounds, and so moves the vertex of a T-junction off its edge.
CREATE FUNCTION lattice_shapes(count int) RETURNS SETOF geometry LANGUAGE plpgsql AS $$
DECLARE
	angle float8 := uniform(0, 2 * pi());
	m float8[] := CASE roll(1, 4)
		WHEN 1 THEN ARRAY[8, 4, -2, 8]
		WHEN 2 THEN ARRAY[8 * cos(angle), -8 * sin(angle), 8 * sin(angle), 8 * cos(angle)]
		ELSE ARRAY[8, 0, 0, 8] END;
	sites geometry := ST_Collect(ARRAY(SELECT ST_Point(uniform(0, 8), uniform(0, 8))
		FROM generate_series(1, count / 12)));
BEGIN
	RETURN QUERY
		SELECT ST_Affine(g, m[1], m[2], m[3], m[4], 16, 16)
		FROM (SELECT geom FROM ST_Dump(ST_VoronoiPolygons(sites))
			UNION ALL
			SELECT CASE WHEN i = 1 THEN ST_Collect('POLYGON EMPTY', grid_cell())
				WHEN i % 8 = 0 THEN lattice_collection() ELSE respelled(lattice_member()) END
			FROM generate_series(1, count - count / 12) i) v(g);
END
$$;
