# The statements of rqtree_migration move a table from GiST to rqtree, and a
# partitioned one back, while writes go on.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use IPC::Run;
use RQTreeTest qw(start_node sql);
use Test::More;

my $node = start_node('switch', conf => 'max_prepared_transactions = 1');

sql($node, q{
	CREATE FUNCTION parcel() RETURNS geometry LANGUAGE sql
	RETURN ST_Buffer(ST_Point(random() * 100, random() * 100), 1, 8 + 8 * (random() < 0.3)::int);
	CREATE TABLE parcels (id serial PRIMARY KEY, geom geometry) PARTITION BY HASH (id);
	CREATE TABLE even PARTITION OF parcels FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE odd PARTITION OF parcels FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO parcels (geom) SELECT parcel() FROM generate_series(1, 2000);
	ANALYZE parcels;

	CREATE TABLE progress AS SELECT 0 AS rounds, false AS stop;
	CREATE PROCEDURE write() LANGUAGE plpgsql AS $$
	DECLARE
		done int;
	BEGIN
		WHILE NOT (SELECT stop FROM progress) LOOP
			UPDATE progress SET rounds = rounds + 1 RETURNING rounds INTO done;
			INSERT INTO parcels (geom) VALUES (parcel());
			UPDATE parcels SET geom = parcel() WHERE id = 2 * done;
			DELETE FROM parcels WHERE id = 2 * done + 1;
			COMMIT;
			PERFORM pg_sleep(0.005);
		END LOOP;
	END
	$$});

sub start_statement
{
	my ($statement) = @_;
	return IPC::Run::start(
		[ 'psql', '-Xq', '-d', $node->connstr('postgres'), '-c', $statement ]);
}

sub steps_to
{
	my ($method) = @_;
	return split /\n/, sql($node, "SELECT s FROM rqtree_migration(method => '$method') s WHERE s !~ '^--'");
}

# An unfinished write in each partition, which lasts until it is committed.
sub start_slow_write
{
	return sql($node, q{
		BEGIN;
		INSERT INTO parcels (geom) SELECT parcel() FROM generate_series(1, 30);
		PREPARE TRANSACTION 'slow'});
}

# The slow write holds the statement up.  One that stayed in the queue for a lock
# against writers would hold up all later writes in turn.
sub run_beside_writes
{
	my ($statement) = @_;

	start_slow_write();
	my $step = start_statement($statement);
	$node->poll_query_until(
		'postgres', q{
		SELECT count(*) = 1 FROM pg_stat_activity
		WHERE wait_event_type IN ('Lock', 'Timeout') AND query ~ '^(CREATE|DROP|CALL.*swap)'})
	  or die "never under way: $statement";

	my $rounds = sql($node, 'SELECT rounds FROM progress');
	ok( $node->poll_query_until(
			'postgres', "SELECT rounds > $rounds + 10 FROM progress"),
		"writes go on during $statement");
	sql($node, q{COMMIT PREPARED 'slow'});
	ok($step->finish, 'and it succeeds');
	return;
}

sub is_served_by
{
	my ($method, $table) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	is( sql(
			$node, qq{
			BEGIN ISOLATION LEVEL REPEATABLE READ;
			SET LOCAL enable_seqscan = off;
			SELECT pg_get_indexdef(source::regclass) ~ 'USING $method ', same
			FROM planned(\$\$SELECT id FROM $table
				WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 100, 100))\$\$)
			WHERE condition IS NOT NULL;
			COMMIT}),
		't|t',
		"in $table, $method finds the rows of a sequential scan");
	return;
}

sql($node, 'CREATE INDEX even_geom ON even USING gist (geom)');
my $writer = start_statement('CALL write()');

my ($build, $swap, $drop, @others) = steps_to('rqtree');
is(scalar @others, 0, 'an ordinary index takes three steps');
run_beside_writes($build);
start_slow_write();
is($node->psql('postgres', $swap), 0, 'its swap does not even wait for a writer');
sql($node, q{COMMIT PREPARED 'slow'});
run_beside_writes($drop);
is_served_by('rqtree', 'even');
is(sql($node, q{SELECT * FROM rqtree_check('even_geom', true)}),
	'', 'the index has no faults');

sql($node, 'CREATE INDEX ON parcels USING rqtree (geom)');
my @steps = steps_to('gist');
is(scalar @steps, 3, 'a partitioned index takes a build for each partition, and a swap');
$swap = pop @steps;
sql($node, $_) for @steps;

start_slow_write();
my (undef, undef, $errors) = $node->psql('postgres', "SET lock_timeout = 150; $swap");
like($errors, qr/ERROR:  could not lock the tables .* within lock_timeout/,
	'lock_timeout ends the tries');
sql($node, q{COMMIT PREPARED 'slow'});

run_beside_writes($swap);
is_served_by('gist', $_) for qw(even odd);

sql($node, 'UPDATE progress SET stop = true');
ok($writer->finish, 'no write failed');

done_testing();
