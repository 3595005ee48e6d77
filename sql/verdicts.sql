-- Pairs on which a verdict is easy to get wrong.  A polygon is given both as it
-- is and with enough vertices to have a shape.
CREATE FUNCTION both_ways(VARIADIC list geometry[]) RETURNS geometry[] LANGUAGE sql
RETURN list || ARRAY(SELECT ST_Segmentize(g, span(g) / 4) FROM unnest(list) g);
CREATE FUNCTION grid(low float8, high float8, n int) RETURNS geometry[] LANGUAGE sql
RETURN ARRAY(SELECT ST_Point(low + i * (high - low) / n, low + j * (high - low) / n)
	FROM generate_series(0, n) i, generate_series(0, n) j);

-- On the boundary, and in each argument order.
SELECT load_cases(both_ways(ST_MakeEnvelope(0, 0, 2, 2), 'LINESTRING(0 1,0 3)'),
	grid(0, 2, 2) || ARRAY[ST_MakeEnvelope(2, 0, 4, 2), ST_MakeEnvelope(2, 2, 4, 4),
		ST_MakeEnvelope(0, 0, 1, 1), ST_MakeEnvelope(0.5, 0.5, 1.5, 1.5), 'LINESTRING(0 0,2 0)',
		'LINESTRING(-1 1,1 -1)', 'MULTIPOINT(0 1,1 1)', 'MULTIPOINT(0 1,2 1)', 'MULTIPOINT(1 1,3 1)']);
SELECT f, found(f, 'POINT(0 1)') FROM unnest(ARRAY['ST_Covers(geom, q)', 'ST_Intersects(geom, q)',
	'ST_Touches(geom, q)', 'ST_Contains(geom, q)', 'ST_CoveredBy(q, geom)', 'ST_Covers(q, geom)']) f;
SELECT disagreements() UNION ALL SELECT index_faults();

-- Radii that are not lengths.
SELECT r, found('ST_DWithin(geom, q, r)', 'POINT(1 1)', r)
FROM unnest('{-1, -0, 0, NaN, Infinity, 1e308, 5e-324, NULL}'::float8[]) r;
SELECT f, found(f || '(q, geom, r)', 'POINT(1 1)', -1)
FROM unnest('{ST_DWithin, ST_DFullyWithin, ST_3DDWithin, ST_3DDFullyWithin}'::text[]) f;
SELECT disagreements(pattern => 'within.*, r', probes => $$(SELECT row_number() OVER (ORDER BY r, q) AS id, q, r
	FROM unnest('{-1, -0, NaN, Infinity, -Infinity, 1e308, 1e39, 5e-324, NULL}'::float8[]) r,
		unnest(ARRAY['POINT(1 1)', 'POINT EMPTY', 'LINESTRING(50 0,60 9)']::geometry[]) q)$$);

-- Mixed SRIDs raise PostGIS's error wherever the boxes meet: where the index
-- would otherwise say hit, and where it would say miss.
CALL load_rows($$VALUES (1, ST_Point(1, 1, 3857)), (2, ST_SetSRID(place(blob(20), 9, 50, 0), 3857)),
	(3, ST_SetSRID(place(ring(20), 9, 100, 0), 3857)), (4, ST_Point(150, 0, 4326)), (5, ST_Point(200, 0))$$);
SELECT found('geom && q', ST_MakeEnvelope(0, -2, 300, 2, 4326));
SELECT x, regexp_replace(found('ST_Intersects(geom, q)', ST_MakeEnvelope(x - 2, -2, x + 2, 2, 4326)),
	'.*(mixed SRID).*', '\1') AS found
FROM generate_series(0, 200, 50) x;
SELECT f, found(f, ST_Point(50, 0, 4326)) ~ 'mixed SRID' AS raises
FROM unnest(ARRAY['ST_Contains(geom, q)', 'ST_DWithin(geom, q, 1)']) f;
SELECT found('ST_Contains(geom, q)', ST_Point(50, 0, 3857));
SELECT index_faults();

-- A ring wound twice holds its points, but not its boxes.
SELECT load_cases(both_ways('POLYGON((0 0,4 0,4 4,0 4,0 0,4 0,4 4,0 4,0 0))'),
	ARRAY[ST_MakeEnvelope(1, 1, 1.5, 1.5), 'LINESTRING(1 1,2 2)', 'MULTIPOINT(1 1,2 2)']);
SELECT found('ST_Intersects(geom, q)', 'POINT(1 1)');
SELECT disagreements() UNION ALL SELECT index_faults();

-- In overlapping parts PostGIS's answer depends on its cache, so the index gives none.
SELECT load_cases(both_ways('MULTIPOLYGON(((20 0,24 0,24 4,20 4,20 0)),((22 2,26 2,26 6,22 6,22 2)))'),
	ARRAY[ST_MakeEnvelope(22.5, 2.5, 23, 3), ST_MakeEnvelope(20.5, 0.5, 21, 1), 'POINT(23 3)',
		'LINESTRING(22.5 2.5,23 3)']);
SELECT * FROM rqtree_verdicts('built_geom_idx', ST_MakeEnvelope(22.5, 2.5, 23, 3));
SELECT disagreements() UNION ALL SELECT index_faults();

-- A bow-tie; holes outside, across and over each other; a part in a part; a ring wrapped at 180°.
SELECT load_cases(both_ways('POLYGON((0 0,8 8,8 0,0 8,0 0))',
		'POLYGON((0 0,4 0,0 4,0 0),(3 3,7 3,7 7,3 7,3 3))',
		'POLYGON((0 0,8 0,0 8,0 0),(2 2,7 2,7 7,2 7,2 2))',
		'POLYGON((0 0,8 0,8 8,0 8,0 0),(1 1,5 1,5 5,1 5,1 1),(3 3,7 3,7 7,3 7,3 3))',
		'MULTIPOLYGON(((0 0,8 0,8 8,0 8,0 0)),((2 2,6 2,6 6,2 6,2 2)))',
		'POLYGON((170 0,179 1,-179 3,-170 4,-179 7,179 2.5,170 8,170 0))'),
	grid(0.7, 6.4, 3) || ARRAY(SELECT ST_Expand(p, 0.1) FROM unnest(grid(1.5, 6.3, 2)) p));
-- GEOS 3.13.0 buffers the hole outside, which is the exception that rqtree.trust_boxes makes.
INSERT INTO trusting VALUES ('built'), ('inserted');
SELECT disagreements() UNION ALL SELECT index_faults();
DELETE FROM trusting;

-- GEOS 3.13 takes both sides of a doubled edge for the inside, and so finds that
-- this row covers the first probe.  To cross such an edge disproves nothing.
CALL load_rows($$VALUES (1, 'MULTIPOLYGON(((0 0,10 0,0 10,0 0)),((8 9,8 7,8 5,8 7,8 9)))'::geometry)$$);
CALL load_probes($$VALUES ('POLYGON((8 6,9 7,7 8.5,7 7,8 6))'), ('LINESTRING(8 6,9 7,7 8.5)'),
	('POLYGON((8 6,9 7.5,1 2,8 6))')$$);
SET rqtree.exact_tests = off;
SELECT id, candidates, hits, misses = (id = 3 AND has_shapes())::int AS only_shapes_miss_the_last
FROM probes, rqtree_verdicts('built_geom_idx', q, 'st_covers');
RESET rqtree.exact_tests;
SELECT disagreements() UNION ALL SELECT index_faults();

-- GEOS takes a ring of four edges along the axes for a rectangle, even this L.
SELECT load_cases(ARRAY['POLYGON((4 4,0 4,4 4,4 8,4 4))', 'POLYGON((4 4,0 4,0 8,0 4,4 4))',
	'LINESTRING(1 5,3 7)', 'MULTIPOINT(2 6,3 5)']::geometry[]);
SELECT disagreements() UNION ALL SELECT index_faults();

-- Distances that PostGIS rounds to either side of the distance between the boxes.
SELECT load_cases(both_ways('LINESTRING(0 0,11 0)', 'LINESTRING(0 30,7 30)', 'LINESTRING(20 0,20 23)'),
	ARRAY(SELECT ST_Point(i, 15) FROM generate_series(1, 10) i) || grid(0.1, 10.3, 4));
SELECT found('ST_DWithin(geom, q, r)', 'POINT(5 15)', 15.000001);
SELECT disagreements(pattern => '^order$|st_dwithin', probes => '(SELECT id, q, 15 AS r FROM probes)')
UNION ALL SELECT index_faults();

-- An ordered scan returns every row, whatever the rows and the query.
SELECT load_cases(ARRAY[NULL, 'POINT EMPTY', NULL, 'POLYGON EMPTY', ST_Point('Infinity', 0)]);
SELECT condition, bool_and(matches = (SELECT count(*) FROM built)) AS every_row
FROM findings('{built,inserted}', 'probes', '^ORDER') GROUP BY 1 ORDER BY condition COLLATE "C";
SELECT disagreements(pattern => '^order$') UNION ALL SELECT index_faults();

DROP TABLE built, inserted, probes;
DROP FUNCTION both_ways, grid;
