-- The operator class, and its validator.
SELECT opcname, opcintype::regtype, opcdefault, amvalidate(c.oid)
FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod WHERE amname = 'rqtree';

-- It has every operator on two geometries that PostGIS's GiST class has.
CREATE VIEW members AS
SELECT opcname, amopopr::regoperator, amoppurpose
FROM pg_opclass JOIN pg_amop ON amopfamily = opcfamily
WHERE amoplefttype = 'geometry'::regtype AND amoprighttype = 'geometry'::regtype;
SELECT count(*) AS gist, count(r.opcname) AS rqtree
FROM members g LEFT JOIN members r
	ON (r.opcname, r.amopopr, r.amoppurpose) = ('rqtree_geometry_ops', g.amopopr, g.amoppurpose)
WHERE g.opcname = 'gist_geometry_ops_2d';
DROP VIEW members;

CREATE FUNCTION validate(definition text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	valid boolean;
BEGIN
	EXECUTE 'CREATE OPERATOR CLASS broken FOR TYPE ' || definition;
	SELECT amvalidate(oid) INTO STRICT valid FROM pg_opclass WHERE opcname = 'broken';
	DROP OPERATOR FAMILY broken USING rqtree;
	RETURN valid;
END
$$;

-- An ordering operator in the place of a search operator.
SELECT validate('geometry USING rqtree AS OPERATOR 3 <-> FOR ORDER BY float_ops');
-- A search operator in the place of an ordering operator.
SELECT validate('geometry USING rqtree AS OPERATOR 13 &&');
-- A sort order that does not fit the distance.
SELECT validate('geometry USING rqtree AS OPERATOR 13 <-> FOR ORDER BY text_ops');
-- Another type.
SELECT validate('box USING rqtree AS OPERATOR 3 &&');
-- An unknown strategy.
\set VERBOSITY sqlstate
CREATE OPERATOR CLASS broken FOR TYPE geometry USING rqtree AS OPERATOR 99 &&;
\set VERBOSITY default

-- An index on another type would read its values as geometries.
BEGIN;
CREATE OPERATOR CLASS broken FOR TYPE int4 USING rqtree AS OPERATOR 3 =;
CREATE TABLE t AS SELECT 1 AS i;
CREATE INDEX ON t USING rqtree (i broken);
ROLLBACK;

DROP FUNCTION validate;
