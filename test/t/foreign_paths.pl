# Whatever path another extension's hook makes of our indexes is run rightly, or
# refused with an error.  test/modules/meddler.c is that hook.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeBuilds qw(build_module);
use RQTreeTest qw(start_node sql);
use Test::More;

my $meddler = build_module('meddler');
my $node = start_node('paths', conf => "parallel_setup_cost = 0\nparallel_tuple_cost = 0");

sql(
	$node, q{
	CREATE TABLE parts (id int, geom geometry) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (1500);
	CREATE TABLE high PARTITION OF parts DEFAULT;
	INSERT INTO parts SELECT i, ST_Point(uniform(0, 100), uniform(0, 100)) FROM generate_series(0, 2999) i;
	CREATE INDEX ON low USING rqtree (geom);
	CREATE INDEX ON high USING smrtree (geom) WITH (trees = 2);
	CREATE VIEW joined AS TABLE low UNION ALL TABLE high;
	VACUUM ANALYZE});

my $disc = 'ST_Intersects(geom, ST_Buffer(ST_Point(40, 40), 20))';
my %queries = (
	'a call' => "SELECT sum(id) FROM TABLE WHERE $disc",
	'an OR' => "SELECT sum(id) FROM TABLE WHERE $disc OR ST_DWithin(geom, ST_Point(90, 90), 5)",
	'an array' => 'SELECT sum(id) FROM TABLE WHERE geom && ANY (ARRAY[ST_MakeEnvelope(0, 0, 9, 9), ST_MakeEnvelope(5, 5, 20, 20)])',
	'no column' => 'SELECT count(*) FROM TABLE',
	'an order' => 'SELECT id FROM TABLE ORDER BY geom <-> ST_Point(20, 20)',
	'a call and an order' => "SELECT id FROM TABLE WHERE $disc ORDER BY ST_Point(20, 20) <-> geom LIMIT 300",
	'two orders' => 'SELECT id FROM TABLE ORDER BY geom <-> ST_Point(20, 20), geom <-> ST_Point(0, 0) LIMIT 9',
	'a join' => 'SELECT sum(id) FROM generate_series(1, 9) i JOIN TABLE ON ST_DWithin(geom, ST_Point(9 * i, 50), 4)');

# The only errors allowed, and what the hook must have done to earn each.
my %refusals = (
	'rqtree supports neither backward nor index-only scans' => qr/hide/,
	'rqtree scans are ordered by one distance only' => qr/hide/,
	"a path of rqtree's scan node has been planned without that node" => qr/unwrap hide/);

# A plan as one line.  The server cannot print a placeholder that is left in a node of its own.
sql(
	$node, q{
	CREATE FUNCTION plan_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
	DECLARE
		line text;
		plan text := '';
	BEGIN
		FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || statement LOOP
			plan := plan || regexp_replace(line, '''\w+''', 'G', 'g');
		END LOOP;
		RETURN plan;
	EXCEPTION WHEN feature_not_supported THEN
		RETURN SQLERRM;
	END
	$$});

my @statements;
for my $name (sort keys %queries)
{
	push @statements, map { [ "$name on $_", $queries{$name} =~ s/TABLE/$_/r ] } qw(low high parts joined);
}

# Returns the plan and the output of each statement.  An error takes the output's place.
sub outcomes
{
	my ($setup) = @_;
	my $script = join '', "$setup;\n", map {
		"SELECT plan_of(\$\$$_->[1]\$\$);\n$_->[1];\n\\if :ERROR\n\\echo :LAST_ERROR_MESSAGE\n\\endif\n\\echo ~\n"
	} @statements;
	my (undef, $output) = $node->psql('postgres', $script, on_error_stop => 0);

	return map { [ split /\n/, $_, 2 ] } split /\n~\n?/, $output;
}

my @expected = outcomes('SET enable_indexscan = off; SET enable_bitmapscan = off; SET enable_hashjoin = off');
my (%plans, %refused);

is(scalar(grep { $_->[0] =~ /Seq Scan/ && $_->[1] =~ /\A[\d\n]+\z/ } @expected),
	scalar @statements, 'sequential scans answer every statement');
for my $deeds (map { ($_, "$_ hide") } 'remake', 'remake parallel', 'remake backward', 'unwrap')
{
	for my $scan (qw(plain bitmap))
	{
		my $other = $scan eq 'plain' ? 'bitmapscan' : 'indexscan';
		my @got = outcomes("LOAD '$meddler'; SET meddler.does = '$deeds'; SET enable_seqscan = off; SET enable_$other = off");
		my @wrong;

		for my $i (0 .. $#statements)
		{
			my ($plan, $rows) = ($got[$i][0] // '', $got[$i][1] // 'no output');

			$plans{"$deeds: $statements[$i][0]"} .= $plan;
			if ($refusals{$rows} && $deeds =~ $refusals{$rows})
			{
				$refused{$rows}++;
			}
			elsif ($rows ne $expected[$i][1])
			{
				push @wrong, "$statements[$i][0]: " . substr $rows, 0, 100;
			}
		}
		is_deeply(\@wrong, [], "$deeds, $scan scans: each statement is answered or refused");
	}
}

is_deeply([ sort keys %refused ], [ sort keys %refusals ], 'each refusal has been met');
for my $table (qw(low high parts joined))
{
	like(
		$plans{"remake parallel: an order on $table"},
		qr/Gather Merge.*Parallel Custom Scan \(RQTreeIndexScan\).*?Order By/,
		"$table: our node has run a parallel ordered scan");
	like(
		$plans{"remake parallel hide: an order on $table"},
		qr/Parallel Index Scan.*?Order By/,
		"$table: so has the server's");
}

done_testing();
