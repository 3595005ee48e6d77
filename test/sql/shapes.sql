-- Random geometries, repeatable through setseed().  Each is made about the
-- origin with a radius near 1, and then placed.

CREATE FUNCTION uniform(low float8, high float8) RETURNS float8 LANGUAGE sql
RETURN low + random() * (high - low);

CREATE FUNCTION roll(low int, high int) RETURNS int LANGUAGE sql
RETURN low + floor(random() * (high - low + 1));

CREATE FUNCTION pick(VARIADIC choices anycompatiblearray) RETURNS anycompatible LANGUAGE sql AS $$
	SELECT choices[(SELECT roll(1, cardinality(choices)))];
$$;

CREATE FUNCTION place(g geometry, size float8, x float8, y float8) RETURNS geometry
LANGUAGE sql IMMUTABLE RETURN ST_Affine(g, size, 0, 0, 0, size, 0, 0, 0, 1, x, y, 0);

-- A simple closed line of n edges that stays between 0.5 and 1 from the origin,
-- wound either way.  Like a coast, it has both bays and fine jitter.
CREATE FUNCTION ring(n int) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	phase float8 := uniform(0, 2 * pi());
	lobes int := roll(2, 9);
	step float8 := pick(-2, 2) * pi() / n;
	jitter float8 := least(0.2, 8.0 / n);
	line geometry;
BEGIN
	SELECT ST_MakeLine(ST_Point(d * cos(phase + i * step), d * sin(phase + i * step)) ORDER BY i)
	INTO line
	FROM (SELECT i, 0.65 + 0.15 * sin(lobes * i * step) + uniform(0, jitter)
		FROM generate_series(1, n) i) v(i, d);
	RETURN ST_AddPoint(line, ST_StartPoint(line));
END
$$;

CREATE FUNCTION blob(n int) RETURNS geometry LANGUAGE sql RETURN ST_MakePolygon(ring(n));

CREATE FUNCTION scatter(n int) RETURNS geometry[] LANGUAGE sql
RETURN ARRAY(SELECT ST_Point(uniform(-1, 1), uniform(-1, 1)) FROM generate_series(1, n));

-- Teeth with long edges along the axes, which many blocks share.
CREATE FUNCTION comb(n int) RETURNS geometry LANGUAGE sql
RETURN (SELECT ST_MakePolygon(ST_MakeLine(
		ST_Point(-1, -1) || array_agg(ST_Point(-1 + 2.0 * (i + side) / n, top) ORDER BY i, side)
			|| ARRAY[ST_Point(1, -1), ST_Point(-1, -1)]))
	FROM (SELECT i, CASE i % 2 WHEN 0 THEN uniform(0, 1) ELSE -0.75 END
		FROM generate_series(0, n - 1) i) v(i, top), generate_series(0, 1) side);

-- class      what its kinds have in common
-- ordinary   valid points, lines and polygons
-- invalid    points, lines and polygons that break the rules, or nearly do
-- other      types that only PostGIS can judge
CREATE TABLE kinds (class text, kind text);
INSERT INTO kinds
SELECT class, unnest(list::text[])
FROM (VALUES
	('ordinary', '{point, multipoint, segment, line, closed line, multiline, rectangle, polygon,
		holed, multipolygon, island, comb, raised}'),
	('invalid', '{bow-tie, tangle, wound twice, overlapping parts, nested parts, hole outside,
		hole across, overlapping holes, spike, repeated, nearly repeated, collapsed part}'),
	('other', '{collection, arc, curve polygon, triangle}')) v(class, list);

-- A geometry of one kind with about n vertices.
CREATE FUNCTION shape(kind text, n int) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
	part int := greatest(n / 3, 4);
	shell geometry := ring(greatest(n, 4));
	at int := roll(1, ST_NPoints(shell) - 1);
	vertex geometry := ST_PointN(shell, at);
	gap float8 := 10 ^ uniform(-16, -9);
BEGIN
	CASE kind
	WHEN 'point' THEN RETURN vertex;
	WHEN 'multipoint' THEN RETURN ST_Collect(scatter(n));
	WHEN 'segment' THEN RETURN ST_MakeLine(scatter(2));
	WHEN 'line' THEN RETURN ST_RemovePoint(shell, 0);
	WHEN 'closed line' THEN RETURN shell;
	WHEN 'multiline' THEN
		RETURN ST_Collect(ARRAY[ST_RemovePoint(ring(part), 0), place(ring(part), 0.5, 0.5, 0),
			ST_MakeLine(scatter(3))]);
	WHEN 'rectangle' THEN
		RETURN ST_MakeEnvelope(uniform(-1, -0.1), uniform(-1, -0.1), uniform(0.1, 1), uniform(0.1, 1));
	WHEN 'polygon' THEN RETURN ST_MakePolygon(shell);
	WHEN 'holed' THEN
		RETURN ST_MakePolygon(ring(part + 4),
			ARRAY[place(ring(part), 0.2, -0.21, 0), place(ring(part), 0.2, 0.21, 0)]);
	WHEN 'multipolygon' THEN
		RETURN ST_Collect(ARRAY[place(blob(part), 0.5, -0.5, -0.5), place(blob(part), 0.5, 0.5, 0),
			place(blob(part), 0.02, -0.5, 0.7)]);
	WHEN 'island' THEN
		RETURN ST_Collect(ST_MakePolygon(ring(part + 4), ARRAY[place(ring(part), 0.45, 0, 0)]),
			place(blob(part), 0.15, 0, 0));
	WHEN 'comb' THEN RETURN comb(greatest(n / 2, 3));
	WHEN 'raised' THEN RETURN ST_Force4D(pick(shell, ST_MakePolygon(shell), vertex), 1, 2);

	WHEN 'bow-tie' THEN
		RETURN ST_Segmentize('POLYGON((-1 -1,1 1,1 -1,-1 1,-1 -1))'::geometry, 10.0 / n);
	WHEN 'tangle' THEN
		RETURN ST_MakePolygon(ST_MakeLine(vertex || scatter(least(n, 20)) || vertex));
	WHEN 'wound twice' THEN
		RETURN ST_MakePolygon(ST_MakeLine(ARRAY[shell, place(shell, pick(1, 0.6), 0, 0),
			ST_StartPoint(shell)]));
	WHEN 'overlapping parts' THEN
		RETURN ST_Collect(place(blob(part), 0.8, -0.2, 0), place(blob(part), 0.8, 0.2, 0));
	WHEN 'nested parts' THEN RETURN ST_Collect(blob(part), place(blob(part), 0.3, 0, 0));
	WHEN 'hole outside' THEN
		RETURN ST_MakePolygon(shell, ARRAY[place(ring(part), 0.3, pick(0.9, 1.4), 0.9)]);
	WHEN 'hole across' THEN RETURN ST_MakePolygon(shell, ARRAY[place(ring(part), 0.6, 0.7, 0)]);
	WHEN 'overlapping holes' THEN
		RETURN ST_MakePolygon(shell,
			ARRAY[place(ring(part), 0.35, -0.08, 0), place(ring(part), pick(0.1, 0.35), 0, 0)]);
	WHEN 'spike' THEN
		RETURN ST_MakePolygon(ST_AddPoint(ST_AddPoint(shell, vertex, at),
			place(vertex, pick(0.2, 1.5), 0, 0), at));
	WHEN 'repeated' THEN RETURN ST_MakePolygon(ST_AddPoint(shell, vertex, at));
	WHEN 'nearly repeated' THEN
		RETURN ST_MakePolygon(ST_AddPoint(shell,
			place(vertex, 1, gap * roll(-1, 1), gap * pick(-1, 1)), at));
	WHEN 'collapsed part' THEN
		RETURN pick(ST_Collect(shell, 'LINESTRING(0 0,0 0)'),
			ST_Collect(ST_MakePolygon(shell), 'POLYGON((1 1,1 1,1 1,1 1))'),
			ST_Collect(ST_MakePolygon(shell), 'POLYGON((1 1,1 0,1 1,1 1))'));

	WHEN 'collection' THEN
		RETURN ST_Collect(ARRAY[place(blob(part), 0.5, -0.5, 0), place(ring(part), 0.4, 0.5, 0),
			ST_Point(0, 1)]);
	WHEN 'arc' THEN RETURN 'CIRCULARSTRING(-0.8 0.6,-0.6 0.8,0.8 0.6)';
	WHEN 'curve polygon' THEN RETURN 'CURVEPOLYGON(CIRCULARSTRING(-1 0,0 1,1 0,0 -1,-1 0))';
	WHEN 'triangle' THEN RETURN 'TRIANGLE((-1 -1,1 -1,0 1,-1 -1))';
	END CASE;
END
$$;

-- Geometries of a class, its kinds in turn, spread over the square (0 0, 100 100).
CREATE FUNCTION shapes(class text, count int, max_vertices int DEFAULT 40,
	max_size float8 DEFAULT 15)
RETURNS TABLE (id int, geom geometry) LANGUAGE sql AS $$
	SELECT i, place(shape(list[1 + i % cardinality(list)], roll(max_vertices / 8 + 2, max_vertices)),
		uniform(max_size / 10, max_size), uniform(0, 100), uniform(0, 100))
	FROM (SELECT array_agg(kind ORDER BY kind COLLATE "C") FROM kinds k
		WHERE k.class = shapes.class) k(list), generate_series(1, count) i;
$$;

-- Values that have no finite box.
CREATE TABLE oddities (class text, geom geometry);
INSERT INTO oddities
SELECT 'empty', (type || ' EMPTY')::geometry
FROM unnest('{POINT, LINESTRING, POLYGON, MULTIPOINT, MULTIPOLYGON, GEOMETRYCOLLECTION}'::text[]) type
UNION ALL
SELECT class, unnest(ARRAY[ST_Point(v, 1), ST_Point(1, v), ST_Point(v, -v),
	ST_MakeLine(ST_Point(1, 1), ST_Point(v, 30)),
	ST_MakeLine(ARRAY[ST_Point(1, 1), ST_Point(20, v), ST_Point(30, 30)]),
	ST_MakePolygon(ST_SetPoint('LINESTRING(0 0,9 0,20 0,20 9,20 20,9 20,0 20,0 9,0 0)', 3,
		ST_Point(v, 9)))])
FROM (VALUES ('nan', 'NaN'::float8), ('infinite', 'Infinity'), ('infinite', '-Infinity'),
	('huge', 1e39), ('huge', -1e300)) v(class, v)
UNION ALL
VALUES ('null', NULL::geometry);
