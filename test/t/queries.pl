# Generates whole statements over tables with invalid and mixed rows.  Wherever GiST and
# a sequential scan both answer, each of our methods must give the sequential answer.
#
# RQTREE_SEED chooses the rows and statements, and RQTREE_LONG=1 makes more of both.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use JSON::PP qw(encode_json);
use RQTreeQueries qw(generate features);
use RQTreeStress qw(seed short_or_long);
use RQTreeTest qw(start_node load_sql sql);
use Test::More;

my @methods = qw(rqtree smrtree);
my $rounds = short_or_long(3, 10);
my $cases_per_round = 650;
my $cases = $rounds * $cases_per_round;

# For each kind of our nodes, the least share of cases that must be telling and have it.
my %node_shares = (
	'plain' => 0.12,
	'bitmap' => 0.12,
	'ordered' => 0.02,
	'bitmap or' => 0.03,
	'bitmap and' => 0.004,
	'joined plain' => 0.05,
	'joined bitmap' => 0.03,
	'joined ordered' => 0.003,
	'parallel plain' => 0.0015,
	'parallel bitmap' => 0.002,
	'inner join' => 0.02,
	'parallel join' => 0.001,
	map { ("$_ join" => 0.0005) } 'left', 'right', 'right semi', 'right anti');

diag 'RQTREE_SEED=' . seed();
srand seed();

my $node = start_node('queries', conf => 'shared_buffers = 128MB');
load_sql($node, 'queries');

# Makes new tables, and tries new statements on them.
sub run_round
{
	my ($round) = @_;
	my $before = ($round - 1) * $cases_per_round;
	my $probes = sql(
		$node, join '',
		'CALL fill_stock(); CALL fill_probes(); ANALYZE probes;',
		(map { "CALL make_schema('$_');" } 'gist', @methods),
		'SELECT count(*) FROM probes');
	my $json = encode_json([ map { generate($before + $_, $probes) } 1 .. $cases_per_round ]);
	my $methods = join ',', @methods;

	my $failures = sql(
		$node, qq{
		INSERT INTO cases SELECT * FROM jsonb_populate_recordset(NULL::cases, \$json\$$json\$json\$);
		INSERT INTO trials SELECT t.* FROM cases c, try_case(c, '{$methods}') t WHERE c.id > $before;
		SELECT description FROM differences WHERE id > $before AND NOT excused LIMIT 10});
	ok($failures eq '', "round $round: where GiST and a sequential scan answer, so do we")
	  or diag 'RQTREE_SEED=' . seed() . "\n$failures";
	is(sql($node, "SELECT index_faults('$_')"), '', "round $round: the $_ indexes are sound")
	  for @methods;
	return;
}

# The two columns of a query's rows, as a hash.
sub counts
{
	my ($query) = @_;
	return map { split /\|/ } split /\n/, sql($node, $query);
}

# Statements that fail everywhere, find nothing or avoid our nodes would always pass.
sub test_coverage
{
	my ($method) = @_;
	my $telling = "FROM telling WHERE method = '$method'";
	my %nodes = counts("SELECT unnest(nodes), count(*) $telling GROUP BY 1");
	my %features = counts("SELECT unnest(features), count(*) $telling GROUP BY 1");
	my $count = sql($node, "SELECT count(*) $telling");

	diag "$method: $count of $cases statements were answered, had rows and used our nodes";
	note "$method: $_: $nodes{$_}" for sort keys %nodes;
	note "$method: $_: $features{$_}" for sort keys %features;
	cmp_ok($count, '>=', 0.4 * $cases, "$method: many statements are telling");
	cmp_ok($nodes{$_} // 0, '>=', $node_shares{$_} * $cases, "$method: enough have a $_ scan")
	  for sort keys %node_shares;
	is_deeply([ grep { ($features{$_} // 0) < 0.003 * $cases } features() ],
		[], "$method: each feature is in several");
	return;
}

# An excuse that covers far more trials than usual may be hiding a fault.
sub test_excuses
{
	my %allowed = counts('SELECT name, allowed FROM excuses');
	my %used = counts('SELECT outcome, count(*) FROM trials GROUP BY 1');

	note sql($node, 'SELECT description FROM differences WHERE excused');
	for my $name (sort keys %allowed)
	{
		my $limit = int $allowed{$name} * $cases * @methods / 10_000;

		diag sprintf '%-12s %4d trials, of %d allowed', $name, $used{$name} // 0, $limit;
		cmp_ok($used{$name} // 0, '<=', $limit, "the excuse \"$name\" is not overused");
	}
	return;
}

run_round($_) for 1 .. $rounds;
test_coverage($_) for @methods;
test_excuses();

done_testing();
