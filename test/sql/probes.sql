-- Queries aimed at the places where rounding could change a verdict.

-- x itself, x moved by a few ulps, or x moved by a small part of "size".  The
-- last sweeps the range in which the index starts to trust its quantised edges.
CREATE FUNCTION beside(x float8, size float8) RETURNS float8 LANGUAGE sql
RETURN CASE roll(1, 3)
	WHEN 1 THEN x
	WHEN 2 THEN x + roll(-3, 3) * 2 ^ (floor(ln(greatest(abs(x), 1e-300)) / ln(2)) - 52)
	ELSE x + pick(-1, 1) * size * 2 ^ -uniform(10, 36)
END;

CREATE FUNCTION span(g geometry) RETURNS float8 LANGUAGE sql
RETURN greatest(ST_XMax(g) - ST_XMin(g), ST_YMax(g) - ST_YMin(g));

-- A shape's blocks have power-of-two sides, and start at its lower left corner
-- rounded down to a fine grid.  This moves g so that the corner is on every such grid.
CREATE FUNCTION aligned(g geometry) RETURNS geometry LANGUAGE sql AS $$
	SELECT CASE WHEN span(g) > 0 THEN (
		SELECT ST_Translate(g, round(ST_XMin(g) / grid) * grid - ST_XMin(g),
			round(ST_YMin(g) / grid) * grid - ST_YMin(g))
		FROM (SELECT 2 ^ (ceil(ln(span(g)) / ln(2)) - 8)) v(grid)) ELSE g END;
$$;

-- The corner of one of g's blocks, at a random depth, that is nearest to p.  It
-- is exact if g is aligned, and otherwise within a guess at the fine grid.
CREATE FUNCTION block_corner(g geometry, p geometry) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	frame float8 := 2 ^ ceil(ln(span(g)) / ln(2));
	grid float8 := frame / 2 ^ roll(16, 30);
	side float8 := frame / 2 ^ roll(1, 7);
	x float8 := floor(ST_XMin(g) / grid) * grid;
	y float8 := floor(ST_YMin(g) / grid) * grid;
BEGIN
	RETURN ST_Point(x + round((ST_X(p) - x) / side) * side, y + round((ST_Y(p) - y) / side) * side);
END
$$;

-- A point on or beside a vertex, an edge or a block corner of g.
CREATE FUNCTION sore_spot(g geometry) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	vertices geometry[] := ARRAY(SELECT geom FROM ST_DumpPoints(g));
	i int := roll(1, cardinality(vertices));
	a geometry := vertices[i];
	b geometry := coalesce(vertices[i + 1], a);
	along float8 := pick(0.5, random());
	p geometry;
BEGIN
	p := CASE roll(1, CASE WHEN span(g) > 0 THEN 3 ELSE 1 END)
		WHEN 1 THEN a
		WHEN 2 THEN ST_Point(ST_X(a) + along * (ST_X(b) - ST_X(a)),
			ST_Y(a) + along * (ST_Y(b) - ST_Y(a)))
		ELSE block_corner(g, a) END;
	RETURN ST_Point(beside(ST_X(p), span(g)), beside(ST_Y(p), span(g)));
END
$$;

-- A query that meets g at a sore spot, or is made from g.  "unit" is its size
-- when g has none.
CREATE FUNCTION aimed_at(g geometry, unit float8) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	p geometry := sore_spot(g);
	x float8 := ST_X(p);
	y float8 := ST_Y(p);
	size float8 := greatest(span(g), unit) * 2 ^ -uniform(0, 8);
	dx float8 := size * pick(-1, 1) * uniform(0.2, 1);
	dy float8 := size * pick(-1, 1) * uniform(0.2, 1);
	outline geometry := ring(roll(4, 24));
BEGIN
	outline := ST_Translate(outline, -ST_X(ST_StartPoint(outline)), -ST_Y(ST_StartPoint(outline)));
	CASE roll(1, 14)
	WHEN 1, 2, 3, 4 THEN RETURN p;
	WHEN 5, 6 THEN
		RETURN ST_MakeEnvelope(least(x, x + dx), least(y, y + dy), greatest(x, x + dx),
			greatest(y, y + dy));
	WHEN 7 THEN RETURN ST_MakeLine(p, pick(ST_Point(x + dx, y + dy), sore_spot(g)));
	WHEN 8 THEN
		RETURN pick(ST_MakeLine(ST_Point(x - dx, y), ST_Point(x + dx, y)),
			ST_MakeLine(ST_Point(x, y - dy), ST_Point(x, y + dy)));
	WHEN 9 THEN RETURN place(ST_MakePolygon(outline), size, x, y);
	WHEN 10 THEN RETURN place(outline, size, x, y);
	WHEN 11 THEN RETURN ST_Collect(p, pick(ST_Point(x + dx, y + dy), sore_spot(g)));
	WHEN 12 THEN
		RETURN ST_MakeEnvelope(beside(ST_XMin(g), size), beside(ST_YMin(g), size),
			beside(ST_XMax(g), size), beside(ST_YMax(g), size));
	WHEN 13 THEN
		RETURN place(shape(pick(VARIADIC ARRAY(SELECT kind FROM kinds)), 12), size, x, y);
	ELSE
		-- PostGIS's distances take quadratic time, so large shapes are not copied.
		RETURN CASE WHEN ST_NPoints(g) > 100 THEN p ELSE pick(g, ST_Reverse(g), ST_Points(g),
			CASE WHEN GeometryType(g) ~ '^(MULTI)?POLYGON' THEN ST_Boundary(g) ELSE g END,
			coalesce(ST_MakePolygon(ST_InteriorRingN(ST_GeometryN(g, 1), 1)), ST_GeometryN(g, 1), g))
			END;
	END CASE;
END
$$;

-- A radius on or beside the least or the greatest distance from q to g.
CREATE FUNCTION sore_radius(q geometry, g geometry) RETURNS float8 LANGUAGE sql AS $$
	SELECT abs(beside(d, d))
	FROM (SELECT CASE WHEN random() < 0.8 OR ST_HasArc(g) OR ST_HasArc(q) THEN ST_Distance(q, g)
		ELSE ST_MaxDistance(ST_Points(q), ST_Points(g)) END) v(d);
$$;
