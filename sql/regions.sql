-- Regions as int8multirange values.
SELECT 7 AS seed FROM setseed(7 / 100.0);
\set eight 'ST_MakeEnvelope(0, 0, 8, 8)'
\set frame 'ST_MakeEnvelope(-0.3, 0.1, 100.7, 131.3)'

-- Zhou's codes <K,s> in an 8 by 8 image.
CREATE FUNCTION codes(region int8multirange) RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(format('<%s,%s>', lower(b) >> 56, log(4, (upper(b) - lower(b)) >> 56)::int), ' ')
	FROM rqtree_region_blocks(region) b
$$;
SELECT name, codes(rqtree_region(geom, :eight, 3)), codes(multirange(rqtree_block(geom, :eight))) AS block
FROM (VALUES ('D', ST_MakeEnvelope(4, 4, 5.5, 5.5)), ('G', ST_MakeEnvelope(4, 0, 5.5, 1.5)),
	('E', ST_MakeEnvelope(0, 0, 3.5, 3.5)), ('I', ST_MakeEnvelope(1, 2, 5.5, 4.5))) v(name, geom);
SELECT turns, codes(rqtree_rotate(rqtree_region(ST_MakeEnvelope(4, 4, 5.5, 5.5), :eight, 3), turns))
FROM unnest('{0,1,2,3,4,-1,-2147483648}'::int[]) turns;
SELECT codes(rqtree_translate(rqtree_region(ST_MakeEnvelope(4, 4, 5.5, 5.5), :eight, 3), 0, -4, 3)) AS aligned,
	codes(rqtree_translate(rqtree_region(ST_MakeEnvelope(4, 4, 5.5, 5.5), :eight, 3), 1, 2, 3)) AS split;

-- A cell owns its left and lower edges.  Members of any kind are united.
SELECT geom, ST_AsText(rqtree_region_geom(rqtree_region(geom::geometry, :eight, 3), :eight)) AS cells
FROM unnest(ARRAY['POINT(4 4)', 'POINT Z(8 8 1)', 'LINESTRING(0 0,1 1)', 'LINESTRING(0 1,1 0)', 'POINT EMPTY',
	'TRIANGLE((0 0,8 0,8 8,0 0))', 'POLYGON((0 0,8 0,8 8,0 8,0 0),(1 1,1 7,7 7,7 1,1 1))',
	'MULTIPOLYGON(((0 0,6 0,6 6,0 6,0 0)),((1 1,7 1,7 7,1 7,1 1)))',
	'GEOMETRYCOLLECTION(POLYGON EMPTY,LINESTRING(0 0,4 0,4 4,0 4,0 0),POINT EMPTY)']) geom;
SELECT rqtree_region(:eight, :eight, 0) AS root, rqtree_region('POINT(8 8)', :eight, 31) AS last_cell,
	ST_AsEWKT(rqtree_region_geom('{[0,1)}', ST_MakeEnvelope(0, 0, 2 ^ 31, 2 ^ 31, 3857))) AS first_cell;
SELECT rqtree_translate('{}', 99, 99, 1), rqtree_rotate('{}', 1), rqtree_region_area('{}', :eight),
	ARRAY(SELECT rqtree_components('{}')) AS components, ARRAY(SELECT rqtree_region_blocks('{}')) AS blocks;

-- Against PostGIS, cell by cell, in a frame whose lines are rounded.
CREATE TABLE cells AS
SELECT block, rqtree_block_geom(block, :frame) AS cell
FROM generate_series(0::int8, 1023) k, int8range(k << 52, (k + 1) << 52) block;
CREATE TABLE figures AS
SELECT id, geom, rqtree_region(geom, :frame, 5) AS region
FROM (SELECT id, ST_MakeLine(ST_Point(uniform(10, 90), uniform(10, 120))) AS line
	FROM generate_series(1, 24) id, generate_series(1, 7) GROUP BY id ORDER BY id) s,
	LATERAL (SELECT (ARRAY[ST_Points(line), line, ST_Buffer(line, 6)])[id % 3 + 1] AS geom) g;
SELECT count(*), count(*) FILTER (WHERE region <>
	(SELECT range_agg(block) FROM cells WHERE ST_Intersects(geom, cell))) AS wrong
FROM figures;

-- Any set of cells gives a valid geometry, with a polygon for each component.
INSERT INTO figures (id, region)
SELECT id, (SELECT range_agg(block) FROM cells WHERE random() < (id - 30) / 10.0) FROM generate_series(31, 40) id;
SELECT bool_and(ST_IsValid(drawn)) AS valid,
	bool_and(ST_Equals(drawn, (SELECT ST_Union(cell) FROM cells WHERE block <@ region))) AS equal,
	bool_and(abs(ST_Area(drawn) - rqtree_region_area(region, :frame)) < 1e-8) AS same_area,
	bool_and(parts = ST_NumGeometries(drawn) AND whole = region) AS same_parts, sum(ST_NRings(drawn) - parts) > 50 AS holes
FROM figures, rqtree_region_geom(region, :frame) drawn,
	LATERAL (SELECT count(*) AS parts, range_agg(c) AS whole FROM rqtree_components(region) c) c;
SELECT bool_and(rqtree_shared_area(a.region, b.region, :frame) = rqtree_region_area(a.region * b.region, :frame)) AS shared
FROM figures a, figures b;

-- The cost follows the perimeter: this square has 2^32 cells.
SELECT rqtree_region_area(region, :eight) * 4 ^ 17 AS cells, rqtree_translate(moved, -1, -1, 20) = region AS back,
	ST_NPoints(rqtree_region_geom(rqtree_rotate(moved, 1), :eight)) AS points
FROM rqtree_region(ST_MakeEnvelope(0, 0, 0.499999, 0.499999), :eight, 20) region, rqtree_translate(region, 1, 1, 20) moved;

-- A region is a source of window blocks, and an index may still go by its name.
CREATE INDEX cells_block ON cells (block);
SELECT count(*) FROM rqtree_window_blocks('cells_block', ST_MakeEnvelope(0, 1, 4, 5), :frame);
SELECT codes(multirange(block)), Box2D(geom)
FROM rqtree_window_blocks(rqtree_region(ST_MakeEnvelope(1, 2, 5.5, 4.5), :eight, 3), 'LINESTRING(3 3,4 4)', :eight);
SELECT bool_and(got = expected) AS once_each, sum(cardinality(got)) > 300 AS many
FROM (SELECT region, ST_Expand(ST_Point(uniform(0, 100), uniform(0, 130)), uniform(0, 40)) AS win FROM figures) f,
	LATERAL (SELECT ARRAY(SELECT block FROM rqtree_window_blocks(region, win, :frame) ORDER BY 1) AS got,
		ARRAY(SELECT block FROM rqtree_region_blocks(region)
			WHERE ST_Intersects(rqtree_block_geom(block, :frame), win)) AS expected) b;
SELECT * FROM rqtree_window_blocks('{}'::int8multirange, :eight, :eight)
UNION ALL SELECT * FROM rqtree_window_blocks('{[0,9)}'::int8multirange, 'POINT EMPTY', :eight);

-- Bad input.
SELECT rqtree_window_blocks('{[0,9)}'::int8multirange, 'SRID=4326;POINT(1 1)', :eight);
SELECT rqtree_region('POINT(9 1)', :eight, 3);
SELECT rqtree_region('POLYGON((0 0,1 0,1 1,0 0),(9 9,9 10,10 10,9 9))', :eight, 3);
SELECT rqtree_region(ST_Point('NaN', 1), :eight, 3);
SELECT rqtree_region('SRID=4326;POINT(1 1)', :eight, 3);
SELECT rqtree_region('POINT(1 1)', 'LINESTRING(1 0,1 8)', 3);
SELECT rqtree_region('CIRCULARSTRING(1 1,2 2,3 1)', :eight, 3);
SELECT rqtree_region('POINT(1 1)', :eight, 32);
SELECT rqtree_region('LINESTRING(0 0,8 7)', :eight, 31);
SELECT rqtree_region('POINT(1e9 0)', ST_MakeEnvelope(1e9, 0, 1e9 + 1, 1), 31);
SELECT rqtree_region_geom('{[0,1)}', ST_MakeEnvelope(1e9, 0, 1e9 + 1, 1));
SELECT rqtree_region_geom('{[0,1)}', 'POINT EMPTY');
SELECT rqtree_region_area('{[-1,1)}', :eight);
SELECT rqtree_rotate('{[0,1),[5,)}', 1);
SELECT rqtree_region_blocks('{[0,4611686018427387905)}');
SELECT rqtree_translate(rqtree_region('POINT(2 3)', :eight, 3), 6, 0, 3);
SELECT rqtree_translate('{[0,1)}', 0, -9223372036854775808, 0);
SELECT rqtree_translate('{[0,1)}', 0, 0, -1);
SELECT rqtree_translate(rqtree_region('POINT(0 0)', :eight, 1), 1, 1, 31);
SELECT rqtree_components(range_agg(int8range((k << 45) + 1, ((k + 1) << 45) - 1)))
FROM generate_series(0::int8, 70000) k;

DROP TABLE cells, figures;
DROP FUNCTION codes;
