# What the differential tests share: tables with several histories, and rounds of
# comparison with a sequential scan.
package RQTreeDifferential;

use strict;
use warnings FATAL => 'all';

use Exporter qw(import);
use RQTreeTest qw(start_node load_sql sql);
use Test::More;

our @EXPORT_OK =
  qw(start_differential methods rounds reseed make_table compare compare_converted
  test_excuses test_matched);

# For each method: the options of a deep tree.
my %methods = (
	rqtree => {
		deep => sub {
			sprintf 'node_capacity = %d, block_edges = %d, shape_vertices = 8',
			  4 + int rand 5, 4 + int rand 5;
		},
	},
	smrtree => {
		deep => sub {
			sprintf 'node_capacity = %d, trees = %d, distribution = %s',
			  4 + int rand 5, 1 + int rand 3,
			  (qw(entries absolute relative))[ rand 3 ];
		},
	},
);

my $seed = $ENV{RQTREE_SEED} // 1;
my $rounds = $ENV{RQTREE_ROUNDS} // 1;
my $node;

# Starts the server that the other functions use, and loads some more files of test/sql.
sub start_differential
{
	my ($name, @files) = @_;

	$seed = int rand 1e9 if $seed eq 'random';
	BAIL_OUT('RQTREE_SEED and RQTREE_ROUNDS must be whole numbers')
	  if "$seed $rounds" !~ /^\d+ [1-9]\d*$/;
	diag "RQTREE_SEED=$seed";
	srand $seed;
	$node = start_node($name, conf => "shared_buffers = 64MB\nrqtree.trust_boxes = off");
	load_sql($node, $_) for 'coverages', 'differential', @files;
	return $node;
}

sub methods
{
	my @methods = $ENV{RQTREE_METHOD} // sort keys %methods;

	BAIL_OUT("unknown method @methods") if !$methods{ $methods[0] };
	return @methods;
}

sub rounds
{
	return $rounds;
}

# Seeds the server's generator from ours.
sub reseed
{
	return sprintf 'SELECT FROM setseed(%.15f);', rand;
}

# Ways for a table to come by the rows of "source".
my %histories = (
	built => sub {
		my ($table, $index) = @_;
		return "INSERT INTO $table SELECT id, geom FROM source; $index;";
	},
	inserted => sub {
		my ($table, $index) = @_;
		return "$index;
			INSERT INTO $table SELECT id, geom FROM source ORDER BY random();";
	},

	# The second half takes the TIDs and pages of other, deleted rows.
	vacuumed => sub {
		my ($table, $index) = @_;
		return "INSERT INTO $table SELECT * FROM (
				SELECT id, geom FROM source WHERE id % 2 = 0 UNION ALL
				SELECT -id, elsewhere(geom) FROM source) s ORDER BY random();
			$index;
			DELETE FROM $table WHERE id < 0;
			VACUUM $table;
			INSERT INTO $table SELECT id, geom FROM source WHERE id % 2 = 1;";
	},
);
my @histories = sort keys %histories;

# Makes a table of the rows of "source", by one of the histories, and returns its name.
sub make_table
{
	my ($method, $depth, $number) = @_;
	my $history = $histories[ $number % @histories ];
	my $table = "${depth}_$history";
	my $index = "CREATE INDEX ON $table USING $method (geom)";

	$index .= ' WITH (' . $methods{$method}{deep}->() . ')' if $depth eq 'deep';
	note $index;
	sql($node,
		reseed()
		  . "DROP TABLE IF EXISTS $table; CREATE TABLE $table AS SELECT id, geom FROM source LIMIT 0;"
		  . $histories{$history}->($table, $index));
	return $table;
}

# Fills a deep tree and a default one, and compares them with a sequential scan.
# One is scanned with rqtree.trust_boxes off, and the other with it on.  Successive
# calls for one kind of data swap those, and go through the histories in turn.
my %turns;

sub compare
{
	my ($method, $data, $setting, $pattern, $work_mem) = @_;
	my $turn = $turns{$data}++;

	sql($node, reseed() . "TRUNCATE source, probes; CALL fill_$data($setting)");
	return run_round($method, "$data $turn, $setting", $pattern, $work_mem, $turn,
		make_table($method, 'deep', $turn), make_table($method, 'default', $turn + 1));
}

# The same with the present rows and probes, through views that convert an indexed column.
# The expressions take a row's geom to the column, and back.  Every seventh row is stored a
# turn further east.
sub compare_converted
{
	my ($method, $name, $pattern, $stored, $shown, $turn_width) = @_;
	my $turn = $turns{converted}++;

	for my $depth (qw(deep default))
	{
		my $options = $depth eq 'deep' ? 'WITH (' . $methods{$method}{deep}->() . ')' : '';

		sql($node, qq{
			SET client_min_messages = warning;
			DROP TABLE IF EXISTS ${depth}_stored CASCADE;
			CREATE TABLE ${depth}_stored AS
			SELECT id, CASE id % 7 WHEN 0 THEN ST_Translate($stored, $turn_width, 0) ELSE $stored END AS geom
			FROM source;
			CREATE INDEX ON ${depth}_stored USING $method (geom) $options;
			CREATE VIEW ${depth}_converted AS SELECT id, $shown AS geom FROM ${depth}_stored});
	}
	return run_round($method, "$name as $shown", $pattern, '4MB', $turn,
		qw(deep_converted default_converted));
}

sub run_round
{
	my ($method, $title, $pattern, $work_mem, $turn, @tables) = @_;
	my $name = "$method, $title" =~ s/'//gr;

	# Every third time, PostGIS gets all that the index leaves undecided.
	my $exact_tests = $title !~ /^coverage/ && $turn % 3 == 2 ? 'off' : 'on';
	my $failures = sql(
		$node, qq{
		SET work_mem = '$work_mem';
		SET rqtree.exact_tests = $exact_tests;
		TRUNCATE trusting;
		INSERT INTO trusting VALUES ('$tables[$turn % 2]');
		CALL run_round('$name', '{$tables[0], $tables[1]}', '$pattern');
		SELECT description FROM failures WHERE round = '$name' LIMIT 5;
		SELECT index_faults('$method')});
	ok($failures eq '', $name) or diag "RQTREE_SEED=$seed\n$failures";
	return;
}

# An excuse that covers far more pairs than usual may be hiding a fault.
sub test_excuses
{
	my ($method) = @_;

	for (split /\n/, sql($node, 'SELECT name, pairs, allowed FROM excuses_used ORDER BY rank'))
	{
		my ($name, $pairs, $allowed) = split /\|/;

		diag sprintf '%-8s %-28s %6d pairs, of %d allowed',
		  $method, $name, $pairs, $allowed * $rounds;
		cmp_ok($pairs, '<=', $allowed * $rounds, "$method: the excuse \"$name\" is not overused");
	}
	return;
}

sub test_matched
{
	my ($method) = @_;

	is( sql(
			$node, q{
			SELECT label(c) FROM conditions c
			EXCEPT SELECT condition FROM report WHERE matches > 0}),
		'',
		"$method: every condition matched some row");
	note sql(
		$node, q{
		SELECT outcome, count(*), sum(matches) FROM report GROUP BY 1 ORDER BY 1});
	return;
}

1;
