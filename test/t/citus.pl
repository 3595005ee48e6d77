# Runs the Citus recipe of docs/sharding.md on a coordinator and two workers.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Cluster;
use RQTreeTest qw(sql section);
use RQTreeTools qw(need_extension preload);
use Test::More;

need_extension('citus');

# Citus overwrites the planner hooks that it finds, so one worker loads us first.
my %libraries = (coordinator => ['citus'], west => ['citus'], east => [qw(rqtree citus)]);
my %node = map { $_ => PostgreSQL::Test::Cluster->new($_) } keys %libraries;
my $coordinator = $node{coordinator};
my $recipe = section('sharding.md', 'With Citus');

for my $name (sort keys %node)
{
	my $node = $node{$name};
	my ($host, $port) = ($node->host, $node->port);

	$node->init(allows_streaming => 'logical');
	$node->append_conf(
		'postgresql.conf', preload(@{ $libraries{$name} }) . qq{
		autovacuum = off
		jit = off
		log_statement = none
		shared_buffers = 32MB
		max_connections = 100
		citus.enable_statistics_collection = off
		citus.local_hostname = '$host'});
	$node->start;
	$recipe =~ s/'$name\.example\.com', 5432/'$host', $port/
	  or die "the recipe has no address for $name";
}
die 'the recipe names another server' if $recipe =~ /example\.com/;

my ($everywhere, $cluster, $tables, $count, $move, $check) = $recipe =~ /^```sql\n(.*?)^```/msg;
my $printed = join "\n", map { s/ //gr } $recipe =~ /^( \w+ +\| +\d+)$/mg;

sql($_, $everywhere) for values %node;
sql($coordinator, "$cluster $tables");
is(sql($coordinator, $count), $printed, 'the query prints what the recipe says');

sql($coordinator, q{
	CREATE TABLE plain_pickups AS SELECT * FROM pickups;
	CREATE TABLE plain_zones AS SELECT * FROM zones});

my $disc = 'ST_Buffer(ST_Point(30, 30, 3857), 6.5)';
my %queries = (
	join => 'SELECT name, count(*) FROM zones z JOIN pickups p ON ST_Contains(z.geom, p.geom) GROUP BY 1 ORDER BY 1',
	'whole join' => 'SELECT name, count(*) FROM zones z JOIN pickups p
		ON ST_Contains(ST_Expand(z.geom, 1), ST_Translate(p.geom, 0.5, 0)) GROUP BY 1 ORDER BY 1',
	window => "SELECT id FROM pickups WHERE ST_Intersects(geom, $disc) ORDER BY id",
	count => "SELECT count(*) FROM pickups WHERE geom && $disc",
	radius => 'SELECT id FROM pickups WHERE ST_DWithin(geom, ST_Point(9, 9, 3857), 3) ORDER BY id',
	nearest => 'SELECT id FROM pickups ORDER BY geom <-> ST_Point(20.31, 20.13, 3857) LIMIT 9');

# The plain tables are on the coordinator, and have no index.
sub check_queries
{
	my ($when) = @_;

	for my $name (sort keys %queries)
	{
		my $query = $queries{$name};
		my $plan = sql($coordinator,
			"SET citus.explain_all_tasks = on; EXPLAIN (ANALYZE, COSTS OFF) $query");
		my $node = $name eq 'whole join' ? qr/RQTreeJoin/ : qr/RQTreeJoin|\(RQTree\w+\) on pickups_\d+/;
		my $shards = () = $plan =~ /$node/g;

		is($shards, 4, "$when, $name: every shard is read by our node") or diag $plan;
		is( sql($coordinator, $query),
			sql($coordinator, $query =~ s/\b(pickups|zones)\b/plain_$1/gr) || 'some rows',
			"$when, $name: the rows are those of a plain table");
	}
	like(sql($coordinator, $check), qr/\A(\d+\|0\n?){4}\z/, "$when: the shards' indexes are sound");
	return;
}

check_queries('at first');

my $placement = q{
	SELECT nodeport FROM citus_shards WHERE shardid = get_shard_id_for_distribution_column('pickups', 1)};
my $port = sql($coordinator, $placement);

sql($coordinator, $move);
isnt(sql($coordinator, $placement), $port, 'the shard has moved');
for my $table (qw(pickups plain_pickups))
{
	sql($coordinator, qq{
		UPDATE $table SET geom = ST_Translate(geom, 0.25, 0.125) WHERE ST_Intersects(geom, $disc);
		DELETE FROM $table WHERE ST_DWithin(geom, ST_Point(50, 50, 3857), 4);
		VACUUM ANALYZE $table});
}
check_queries('after a move and writes');

sql($coordinator, q{
	DROP INDEX pickups_geom;
	CREATE INDEX CONCURRENTLY pickups_geom ON pickups USING smrtree (geom) WITH (trees = 2)});
is( sql(
		$coordinator, q{
		SELECT DISTINCT result FROM run_command_on_shards('pickups', $$
			SELECT reloptions FROM pg_class JOIN pg_index ON oid = indexrelid
			WHERE indrelid = '%s'::regclass AND NOT indisprimary$$)}),
	'{trees=2}',
	'options reach the shards');
check_queries('with smrtree');

done_testing();
