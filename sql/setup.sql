-- Installs the extensions and the helpers that the other tests use.
\set ECHO none
\i test/sql/load.sql
\set ECHO all
SELECT amname, amtype FROM pg_am WHERE amname = 'rqtree';
SELECT family, count(*) FROM conditions GROUP BY 1 ORDER BY 1;
