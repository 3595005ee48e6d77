# Parallel scans whose processes are held up while the index changes.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeStress
  qw(kinds start_stress_node await send_query outcome sequential_rows);
use RQTreeTest qw(sql);
use Test::More;

my $node = start_stress_node('parallel');
my $holder = $node->background_psql('postgres');
my $reader = $node->background_psql('postgres', on_error_stop => 0);

$_->set_query_timer_restart for $holder, $reader;

sub fill
{
	my ($table, $rows) = @_;

	sql(
		$node, 'SELECT setseed(' . rand() . ");
		CALL make_table('$table');
		INSERT INTO $table (geom) SELECT $rows;
		DELETE FROM $table WHERE ST_XMin(geom)::int / 20 % 2 = 1;
		ANALYZE $table");
	return;
}

sub start_parked
{
	my ($query, $processes) = @_;

	$holder->query_safe('SELECT pg_advisory_lock(1)');
	$reader->query_safe("BEGIN; SELECT use_parallel_scan('$query')");
	send_query($reader, $query);
	await($node, "count(*) = $processes FROM parked");
	return;
}

# All the links in the pool go stale.  An smrtree's nodes of points split during
# a scan, and the others must not.
for my $table (kinds())
{
	for my $rows (qw(dots stocked))
	{
		my $query =
		  "SELECT id FROM $table WHERE geom &< ST_Point(200, 0) AND park(1, id)";

		fill($table, "$rows(1000)");
		my @expected = sequential_rows($node, $query);
		start_parked($query, 3);
		sql(
			$node, "VACUUM $table;
			BEGIN; INSERT INTO $table (geom) SELECT $rows(1500); ROLLBACK;
			VACUUM $table;
			INSERT INTO $table (geom) SELECT $rows(500)");
		$holder->query_safe('SELECT pg_advisory_unlock_all()');

		my ($state, @got) = outcome($reader);
		$reader->query_safe('COMMIT');
		is_deeply(
			[ $state, sort @got ],
			[ '00000', sort @expected ],
			"$table, $rows: the rows of the snapshot");
	}
}

# One worker meets the LIMIT and leaves, rows move, and only then does the other
# start.  Workers compute a scan's keys before they join it.
sql($node, q{
	CREATE FUNCTION late_key(leader int) RETURNS geometry STABLE PARALLEL SAFE LANGUAGE plpgsql AS $$
	BEGIN
		IF pg_backend_pid() <> leader THEN
			PERFORM park(1), park(pg_backend_pid());
		END IF;
		RETURN ST_Point(200, 0);
	END
	$$});
fill('smr', 'stocked(1000)');

my $leader = $reader->query_safe(
	'SET parallel_leader_participation = off; SELECT pg_backend_pid()');

start_parked("SELECT id FROM smr WHERE geom &< late_key($leader) LIMIT 100", 2);
$holder->query_safe(
	'SELECT pg_advisory_lock(min(pid)) FROM parked; SELECT pg_advisory_unlock(1)');
await($node, "count(*) = 1 FROM pg_stat_activity WHERE leader_pid = $leader");
sql($node, q{CALL insert_until_move('smr')});
$holder->quit;

my ($state, @got) = outcome($reader);
my %distinct = map { $_ => 1 } @got;
is_deeply(
	[ $state, scalar keys %distinct ],
	[ '00000', 100 ],
	'a worker that comes after a move does no harm');
$reader->quit;

done_testing();
