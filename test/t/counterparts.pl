# Plans generated statements under GiST and under our methods.  Each path that the server
# keeps for a table under GiST must have a counterpart under ours: one that needs no
# further outer table, is as well sorted, and costs no more.
#
# RQTREE_SEED chooses the rows and statements, and RQTREE_LONG=1 makes more statements.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use JSON::PP qw(encode_json);
use RQTreeBuilds qw(build_module);
use RQTreeQueries qw(generate);
use RQTreeStress qw(seed short_or_long);
use RQTreeTest qw(start_node load_sql sql);
use Test::More;

my @methods = qw(rqtree smrtree);
my $cases = short_or_long(3000, 20_000);

diag 'RQTREE_SEED=' . seed();
srand seed();

my $observer = build_module('observer');
my $node = start_node('counterparts');
load_sql($node, 'queries');

my $probes = sql(
	$node, join '',
	'CALL fill_stock(); CALL fill_probes(); ANALYZE probes;',
	(map { "CALL make_schema('$_');" } 'gist', @methods),
	'SELECT count(*) FROM probes');
my $json = encode_json([ map { generate($_, $probes) } 1 .. $cases ]);

# The cases' own settings are left out, since they turn kinds of path off.
sql(
	$node, qq{
	INSERT INTO cases SELECT * FROM jsonb_populate_recordset(NULL::cases, \$json\$$json\$json\$);
	CREATE FUNCTION observed_paths() RETURNS text AS '$observer' LANGUAGE c;
	CREATE FUNCTION paths_of(c cases, method text) RETURNS jsonb
	SET search_path = public SET plan_cache_mode = force_generic_plan SET role = reader
	SET client_min_messages = error LANGUAGE plpgsql AS \$\$
	BEGIN
		PERFORM set_config('search_path', method || ', public', true), probe(1);
		EXECUTE 'DEALLOCATE ALL';
		EXECUTE 'PREPARE tried AS ' || c.statement;
		EXECUTE 'EXPLAIN EXECUTE tried' || c.arguments;
		EXECUTE 'DISCARD PLANS';
		PERFORM observed_paths();
		EXECUTE 'EXPLAIN EXECUTE tried' || c.arguments;
		RETURN observed_paths();
	END
	\$\$;
	CREATE TABLE paths AS
	SELECT id, method, p.*
	FROM cases c, unnest('{gist,@{[ join ',', @methods ]}}'::text[]) method,
		jsonb_to_recordset(paths_of(c, method))
			p(scan int, alias text, sort_keys int, cost float8, has_and boolean, outer_tables int[],
				outer_rows float8);
	CREATE INDEX ON paths (id, scan);
	ANALYZE paths});

sub count_under_gist
{
	my ($condition) = @_;
	return sql($node, "SELECT count(*) FROM paths WHERE method = 'gist' AND $condition");
}

# We can only estimate how many pages GiST would have, so costs may differ a little.  That
# can also change which bitmaps the server combines, since it takes them greedily by cost.
# The server shares a scan's reads among its outer rows, so costs are not compared where a
# condition that only we can estimate has made those fewer.
for my $method (@methods)
{
	my $lost = qq{
		FROM paths g JOIN cases USING (id),
			LATERAL (SELECT min(cost), bool_or(o.outer_tables = g.outer_tables AND o.outer_rows < g.outer_rows)
				FROM paths o
				WHERE (o.method, o.id, o.scan, o.alias) = ('$method', g.id, g.scan, g.alias)
				AND o.outer_tables <@ g.outer_tables AND o.sort_keys >= g.sort_keys) ours(least, has_fewer)
		WHERE method = 'gist' AND (ours.least <= cost * 1.05 OR ours.has_fewer) IS NOT TRUE};

	is( sql(
			$node, qq{
			SELECT format('%s has no path with %s sort keys and the outer tables %s for %s, but %s, in: %s',
				alias, sort_keys, outer_tables, cost, ours.least, statement)
			$lost AND NOT has_and LIMIT 5}),
		'',
		"$method: each path under GiST that has no BitmapAnd has a counterpart");
	cmp_ok(
		sql($node, "SELECT count(*) $lost AND has_and"), '<=',
		0.05 * count_under_gist('has_and'), "$method: so have nearly all that have one");
}

cmp_ok(count_under_gist($_), '>=', $cases / 100, "many paths have $_")
  for 'cardinality(outer_tables) > 0', 'sort_keys > 0', 'has_and';

done_testing();
