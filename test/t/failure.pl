# A statement that is cancelled, or cannot write, leaves a sound index.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use RQTreeStress qw(kinds short_or_long start_stress_node outcome is_emptied);
use RQTreeTest qw(sql is_sound);
use Test::More;

my $failures = short_or_long(30, 200);
my $node = start_stress_node('failing', conf => 'shared_buffers = 64MB');

# The index may grow by just one page more each time, so every allocation in
# turn fails.  The table is unlogged, as a failure to write WAL stops the server.
sub fill_the_disk
{
	my ($session, $table) = @_;
	my $pid = $session->query_safe('SELECT pg_backend_pid()');
	my $size = $session->query_safe("SELECT pg_relation_size('${table}_idx')");
	my %seen;

	# The limit holds for all files, so the session must find none to write out.
	sql($node, 'CHECKPOINT');
	for my $pages (0 .. $failures - 1)
	{
		system_or_bail('prlimit', "--pid=$pid",
			'--fsize=' . ($size + 8192 * $pages) . ':');
		$seen{ outcome($session, "CALL insert_until_failure('$table')") }++;
		$seen{ outcome($session, "CALL require_sound('${table}_idx')") }++;
	}
	is( $session->query_safe("SELECT pg_relation_size('${table}_idx')"),
		$size + 8192 * ($failures - 1),
		"$table: it was the index that could not grow");
	system_or_bail('prlimit', "--pid=$pid", '--fsize=unlimited:');
	is_deeply(\%seen, { '00000' => 2 * $failures },
		"$table: sound after each failed write");
	return;
}

# Each statement is slow enough that only the timeout ends it.
sub cancel
{
	my ($session, $table) = @_;
	my $clause = sql($node, "SELECT index_clause('$table')");
	my @statements = (
		"INSERT INTO $table (geom)
		SELECT ST_Translate(geom, i % 97, i % 89) FROM (SELECT generate_series(1, 1e8)) g(i), stock",
		"VACUUM (INDEX_CLEANUP on) $table",
		"CREATE INDEX ON $table $clause WHERE id < 150 OR park(1, id)");
	my $holder = $node->background_psql('postgres');
	my %seen;

	$holder->query_safe('SELECT pg_advisory_lock(1)');
	$session->query_safe('SET vacuum_cost_delay = 1; SET vacuum_cost_limit = 1');
	for my $statement ((@statements) x ($failures / 10))
	{
		# VACUUM needs time to get past the heap.
		my $timeout = 5 + int rand($statement =~ /^VACUUM/ ? 150 : 30);

		$seen{ outcome($session, "SET statement_timeout = $timeout; $statement") }++;
		1 while outcome($session, 'RESET statement_timeout') eq '57014';
		$seen{ outcome($session, "CALL require_sound('${table}_idx')") }++;
	}
	$holder->quit;
	is_deeply(
		\%seen,
		{ map { $_ => @statements * $failures / 10 } qw(00000 57014) },
		"$table: sound after each cancelled statement");
	return;
}

sql($node, <<'SQL');
-- The rows before the failure stay.
CREATE PROCEDURE insert_until_failure(tab regclass) LANGUAGE plpgsql AS $$
BEGIN
	LOOP
		BEGIN
			EXECUTE format('INSERT INTO %s (geom) SELECT place(geom, 8, uniform(0, 100), uniform(0, 100))
				FROM stock WHERE id = $1 AND ST_NPoints(geom) < 20', tab) USING 5 * roll(0, 19);
		EXCEPTION WHEN internal_error OR disk_full OR insufficient_resources THEN
			EXIT WHEN SQLERRM ~ '^could not extend file';
			RAISE;
		END;
	END LOOP;
END
$$
SQL

for my $table (kinds())
{
	my $session = $node->background_psql('postgres', on_error_stop => 0);

	$session->set_query_timer_restart;
	$session->query_safe(
		"SET synchronous_commit = off;
		SELECT setseed(" . rand() . ");
		CALL make_table('$table', persistence => 'UNLOGGED');
		INSERT INTO $table (geom) SELECT stocked(600, 8)");
	fill_the_disk($session, $table);
	is_sound($node, 'after failed writes', $table);
	cancel($session, $table);
	$session->quit;
	is_sound($node, 'after cancellations', $table);
	is_emptied($node, 'afterwards', $table);
}

done_testing();
