# Under SERIALIZABLE, an insert that a concurrent scan would have returned is
# noticed, whatever happens to the tree between the two, and an insert far from
# the scan is not.  docs/design/locking.md has the argument.
#
# RQTREE_SEED chooses the random histories, and RQTREE_LONG=1 makes many more.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql);
use Test::More;

my $seed   = $ENV{RQTREE_SEED} // 1;
my $rounds = $ENV{RQTREE_LONG} ? 3000 : 100;

diag "RQTREE_SEED=$seed";
srand $seed;

# With few connections the server's tables of transactions and of predicate
# locks are small, so the tests can fill them quickly.
my $node = start_node('serializable',
	conf => "max_connections = 10\nmax_prepared_transactions = 1");

# Since PostgreSQL 18 these count as connections too.
if ($node->pg_version >= 18)
{
	$node->append_conf('postgresql.conf', 'autovacuum_worker_slots = 3');
	$node->restart;
}

my $connstr = $node->connstr('postgres') =~ s/'/''/gr;

sql($node, <<'SQL');
CREATE EXTENSION dblink;
CREATE TABLE flags (id int);

-- Runs statements in another session, and discards their results.
CREATE PROCEDURE run(session text, statements text) LANGUAGE sql AS $$
	SELECT dblink_exec(session, statements);
$$;

CREATE PROCEDURE begin_scan(session text, scan text, query text) LANGUAGE sql AS $$
	CALL run(session, format('BEGIN ISOLATION LEVEL SERIALIZABLE;
		SELECT use_scan(%L); %s; SET application_name = scanned', scan, query));
$$;

CREATE FUNCTION grid(side int, step float8 DEFAULT 10) RETURNS SETOF geometry
LANGUAGE sql AS $$
	SELECT ST_Point(i % side * step, i / side * step) FROM generate_series(0, side * side - 1) i;
$$;

-- Fails unless a parallel worker calls it.
CREATE FUNCTION in_worker(geometry) RETURNS boolean PARALLEL SAFE LANGUAGE sql AS $$
	SELECT 1 / count(*) = 1 FROM pg_stat_activity
	WHERE pid = pg_backend_pid() AND backend_type = 'parallel worker';
$$;

-- The coarsest predicate lock that would make an insert into "map" conflict.
CREATE FUNCTION coarsest_lock() RETURNS text LANGUAGE sql AS $$
	SELECT CASE
		WHEN bool_or(relation = to_regclass('map') AND locktype = 'relation') THEN 'table'
		WHEN bool_or(relation = to_regclass('map_index') AND locktype = 'relation') THEN 'index'
		WHEN bool_or(relation = to_regclass('map_index') AND page = 0) THEN 'metapage'
		WHEN bool_or(relation = to_regclass('map_index')) THEN 'node'
		ELSE 'none' END
	FROM pg_locks WHERE mode = 'SIReadLock';
$$;

-- Plays a write skew.  The writer reads "flags", which the reader changes.  The
-- reader runs a query on "map", and "ending" is the rest of its transaction, if
-- that ends early.  A third session runs the events, and the writer then adds a
-- row to "map".  One of the two aborts exactly if the index reports that this
-- insert conflicts with the query.  The condition "proof" is tested just before
-- the insert, to show that the events did what they were meant to.
CREATE FUNCTION skew(scan text, query text, ending text, events text[], proof text,
	addition text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	statement text;
	proved boolean;
	outcome text := 'commit';
	held text;
BEGIN
	CALL begin_scan('writer', 'sequential', 'TABLE flags');
	CALL begin_scan('reader', scan, query);
	CALL run('reader', 'INSERT INTO flags VALUES (1);' || ending);
	FOREACH statement IN ARRAY events LOOP
		CALL run('other', statement);
	END LOOP;
	held := coarsest_lock();
	EXECUTE format('SELECT %s FROM rqtree_stats(''map_index'')', proof) INTO proved;
	BEGIN
		CALL run('writer', format('INSERT INTO map VALUES (%s); COMMIT', addition));
		CALL run('reader', 'COMMIT');
	EXCEPTION WHEN serialization_failure THEN
		outcome := 'abort';
	END;
	CALL run('writer', 'ROLLBACK');
	CALL run('reader', 'ROLLBACK');
	IF ending ~ 'PREPARE' THEN
		CALL run('other', 'ROLLBACK PREPARED ''reader''');
	END IF;
	RETURN CASE WHEN proved THEN outcome || ' by ' || held ELSE 'not so: ' || proof END;
END
$$;
SQL

# Runs SQL in a session that has the three others at its disposal.
sub with_sessions
{
	my ($statements) = @_;

	return sql(
		$node, qq{
		SET client_min_messages = warning;
		SELECT FROM unnest('{reader,writer,other}'::text[]) session,
			dblink_connect(session, '$connstr options=-cclient_min_messages=error') \\g /dev/null
		$statements});
}

sub quoted { my ($text) = @_; return "\$q\$$text\$q\$"; }
sub array_of { my (@texts) = @_; return 'ARRAY[' . join(',', map { quoted($_) } @texts) . ']::text[]'; }
sub add { my ($rows) = @_; return "INSERT INTO map SELECT $rows"; }
sub within { my ($corners) = @_; return "SELECT FROM map WHERE geom && ST_MakeEnvelope($corners)"; }

# The statements that play one case.  Its defaults are 144 points, 10 apart, in
# a tree of several levels, and a query that finds nothing, far outside them.
# The setup precedes skew(), whose snapshot would keep deleted rows from VACUUM.
sub skew
{
	my ($method, %case) = @_;
	my @setup = (
		'DROP TABLE IF EXISTS map; CREATE TABLE map (geom geometry)',
		add($case{rows} // 'grid(12)'),
		"CREATE INDEX map_index ON map USING $method (geom) WITH (node_capacity = "
		  . ($case{capacity} // 6) . ')',
		@{ $case{before} // [] });

	return sprintf "%s; SELECT skew(%s, %s, %s, %s, %s, %s); SELECT rqtree_check('map_index', true);\n",
	  join(';', @setup),
	  quoted($case{scan} // 'plain'), quoted($case{query} // within('200, 200, 210, 210')),
	  quoted($case{ending} // ''), array_of(@{ $case{events} // [] }),
	  quoted($case{proof} // 'true'), quoted($case{insert} // 'ST_Point(205, 205)');
}

# This point is not in the default window, but a box that takes it covers that.
my $widen  = add('ST_Point(300, 300)');
my $vacuum = 'VACUUM (INDEX_CLEANUP on, TRUNCATE off) map';
my $nearest = 'SELECT FROM map ORDER BY geom <-> ST_Point(205, 205) LIMIT 1';
my %corner  = (query => within('-1, -1, 1, 1'), insert => 'ST_Point(0, 0)');
my $far     = 'ST_Point(110, 110)';

my $parallel = join '',
  map { "SET LOCAL $_;" } 'parallel_leader_participation = off',
  map { "$_ = 0" }
  qw(parallel_setup_cost parallel_tuple_cost min_parallel_table_scan_size min_parallel_index_scan_size);

# Each is a name, the case, and its outcome if that is not "abort by node".
my @cases = (
	[ 'an insert into a leaf that was read', {%corner} ],
	[ 'an insert far from the scan', { %corner, insert => $far }, 'commit by node' ],
	[ 'an insert that widens downlinks',           {} ],
	[ 'a widening by a writer of lower isolation', { events => [$widen] } ],
	[ 'a widening by a writer that aborts',        { events => ["BEGIN; $widen; ROLLBACK"] } ],
	[ 'a widening, and then splits', { events => [ $widen, add('ST_Translate(grid(9, 1), 201, 201)') ] } ],
	[ 'an empty index',              { rows   => 'grid(0)' } ],

	# Copies of a point that is there already cause splits, but widen nothing.
	(   map {
			[   "splits of a leaf, and an insert at $_",
				{   query  => within('-1, -1, 11, 11'),
					events => [ add('grid(2) FROM generate_series(1, 10)') ],
					insert => "ST_Point($_)" } ]
		} '0, 0',
		'10, 10'),
	[   'a split of the root',
		{ %corner, rows => 'grid(2)', events => [ add('grid(2)') ], proof => 'height = 2' } ],
	[   'downlinks that VACUUM tightens',
		{   %corner,
			before => ['DELETE FROM map WHERE ST_X(geom) = 0'],
			events => [$vacuum],
			proof  => 'ST_XMin(extent) = 10' } ],
	[   'nodes that are freed',
		{   %corner,
			before => ['DELETE FROM map WHERE ST_X(geom) < 60'],
			events => [$vacuum],
			proof  => 'free_pages > 5' } ],
	[   'nodes that are freed, and their pages reused',
		{   %corner,
			before => ['DELETE FROM map WHERE ST_X(geom) < 60'],
			events => [ $vacuum, add('ST_Translate(grid(12), 500, 500)') ],
			proof  => 'free_pages = 0 AND rows = 72 + 144' } ],
	[   'an emptied root',
		{ %corner, before => ['DELETE FROM map'], events => [$vacuum], proof => 'height = 1' } ],
	[   'boxes that cascade and move to later layers',
		{   rows   => 'ST_Expand(grid(6), 4)',
			events => [ add('ST_Expand(grid(12, 19), 12)') ],
			insert => 'ST_MakeEnvelope(190, 190, 205, 205)' } ],
	[   'a change of SRID that VACUUM makes to a node',
		{   rows   => 'ST_Point(0, 0) UNION ALL SELECT ST_SetSRID(grid(4), 4326)',
			query  => 'SELECT FROM map WHERE geom IS NULL',
			before => ['DELETE FROM map WHERE ST_SRID(geom) = 4326 AND ST_X(geom) < 30'],
			events => [$vacuum],
			insert => 'NULL' },
		'abort by metapage' ],
	[ 'a bitmap scan',   { scan  => 'bitmap', events => [$widen] } ],
	[ 'an ordered scan', { query => $nearest, events => [ add('ST_Point(-300, 900)') ] } ],
	[   'an ordered scan, and a nearer row in a subtree that it left unread',
		{   query  => 'SELECT FROM map ORDER BY geom <-> ST_Point(-50, 50) LIMIT 1',
			events => [ add('ST_Point(-100, 200)'), add('ST_Point(-100, -90)') ],
			insert => 'ST_Point(-50, 80)' } ],
	[   'an ordered scan, and an insert far from it',
		{ query => $nearest, insert => 'ST_Point(0, 0)' },
		'commit by node' ],
	[   'a parallel scan',
		{   query  => $parallel . within('105, 105, 210, 210') . ' AND in_worker(geom)',
			before => ['ALTER TABLE map SET (parallel_workers = 2)'],
			events => [$widen] } ],
	[   'a NULL',
		{ query => 'SELECT FROM map WHERE geom IS NULL', events => [ add('NULL') ], insert => 'NULL' } ],
	[   'an EMPTY',
		{   query  => "SELECT FROM map WHERE geom ~= 'POINT EMPTY'",
			events => [ add("'POINT EMPTY'") ],
			insert => "'POINT EMPTY'" } ],
	[ 'a committed reader', { ending => 'COMMIT', events => [$widen] } ],
	[ 'a prepared reader', { ending => "PREPARE TRANSACTION 'reader'", events => [$widen] } ],
	[   'locks promoted to the index',
		{ rows => 'grid(20)', query => within('-1, -1, 210, 210'), before => ['DELETE FROM map'] },
		'abort by index' ],

	# Copying the locks of 200 readers to each new leaf would fill the server's
	# table, and the scans that follow would fail for lack of shared memory.
	[   'many readers and many widenings',
		{   events => [
				(   (   "BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT use_scan('plain');"
						  . within('200, 200, 210, 210') . '; COMMIT') x 20,
					add('ST_Translate(grid(8), (SELECT max(ST_X(geom)) + 1000 FROM map), 0)')) x 10,
				$widen ],
			proof => "(SELECT count(*) < 1500 FROM pg_locks WHERE mode = 'SIReadLock')" },
		'abort by metapage' ]);

sub test_cases
{
	my ($method) = @_;

	is(with_sessions(skew($method, %{ $_->[1] })), $_->[2] // 'abort by node', "$method: $_->[0]")
	  for @cases;
	return;
}

# After enough transactions, the server merges the locks of the oldest committed
# ones into a summary.  PostgreSQL 15 then overlooks them, even for a sequential
# scan.  So we require that they are copied, and that the outcomes agree.
sub test_summarized
{
	my ($method) = @_;
	my $commit   = 'BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO flags VALUES (2); COMMIT';
	my %case     = (ending => 'COMMIT', events => [ ($commit) x 300, $widen ]);
	my $copied   = "(SELECT count(*) > 1 FROM pg_locks
		WHERE relation = 'map_index'::regclass AND virtualtransaction = '-1/0')";
	my $expected = with_sessions(skew($method, %case, scan => 'sequential')) =~ s/table/node/r;

	is(with_sessions(skew($method, %case, proof => $copied)), $expected, "$method: a summarized reader");
	return;
}

# Each of two transactions searches a corner of a large map, and adds a point.
sub test_far_apart
{
	my ($method) = @_;
	my $rows     = add('grid(300, 1)');
	my $index    = "CREATE INDEX map_index ON map USING $method (geom)";
	my %setups   = (built => "$rows; $index", inserted => "$index; $rows");

	for my $how (sort keys %setups)
	{
		sql($node, "DROP TABLE map; CREATE TABLE map (geom geometry); $setups{$how}");
		is( with_sessions(
				qq{
				CALL begin_scan('reader', 'plain', '@{[ within('1.2, 1.2, 1.8, 1.8') ]}');
				CALL begin_scan('writer', 'plain', '@{[ within('297.2, 297.2, 297.8, 297.8') ]}');
				CALL run('reader', 'INSERT INTO map VALUES (ST_Point(1.5, 1.5))');
				CALL run('writer', 'INSERT INTO map VALUES (ST_Point(297.5, 297.5))');
				SELECT coarsest_lock();
				SELECT dblink_exec('reader', 'COMMIT', false), dblink_exec('writer', 'COMMIT', false)}),
			"node\nCOMMIT|COMMIT",
			"$method, $how: writers at opposite ends of the map both commit");
	}
	return;
}

sub pick { my @choices = @_; return $choices[ rand @choices ]; }

# A query for up to so many points or boxes, scattered over a random square.
sub random_rows
{
	my ($most) = @_;
	my ($x, $y, $side) = (int rand 100, int rand 100, pick(3, 30, 100));
	my $radius = pick(0, 0, 2, 10);
	my $points = join ',', map { ($x + int rand $side) . ' ' . ($y + int rand $side) } 0 .. rand $most;
	my $row    = $radius ? "ST_Expand(geom, $radius)" : 'geom';

	return "$row FROM ST_Dump('MULTIPOINT($points)')";
}

sub random_delete { return 'DELETE FROM map WHERE ST_XMin(geom) ' . pick('<', '>') . int rand 200; }

sub random_event
{
	return pick(add(random_rows(40)), 'BEGIN;' . add(random_rows(40)) . '; ROLLBACK',
		add('geom FROM map LIMIT 30'), $vacuum);
}

# The insert always matches the query, so every history must end in an abort.
sub test_random
{
	my ($method) = @_;
	my @histories;

	for (1 .. $rounds)
	{
		my ($x, $y) = (0.5 + int rand 200, 0.5 + int rand 200);
		my $point  = "ST_Point($x, $y)";
		my $window = "SELECT FROM map WHERE geom && ST_Expand($point, " . pick(0, 5) . ')';

		push @histories,
		  skew(
			$method,
			capacity => 4 + int rand 5,
			rows     => random_rows(100),
			before   => [ map { pick(random_event(), random_delete()) } 1 .. rand 4 ],
			%{  pick(
					{ query => $window },
					{ query => $window, scan => 'bitmap' },
					{ query => "SELECT FROM map ORDER BY geom <-> $point LIMIT 2" }) },
			ending => pick('', 'COMMIT'),
			events => [ map { random_event() } 1 .. rand 6 ],
			insert => pick($point, "ST_Expand($point, 3)"));
	}

	my @outcomes = split /\n/, with_sessions(join '', @histories);
	my ($missed) = grep { $outcomes[$_] !~ /^abort/ } 0 .. $#histories;

	is(defined $missed ? $histories[$missed] : '', '', "$method: no random history hides a conflict");
	cmp_ok(scalar(grep { /by node/ } @outcomes),
		'>', 0.9 * $rounds, "$method: locks on nodes caught nearly all of them");
	return;
}

for my $method (qw(rqtree smrtree))
{
	test_cases($method);
	test_summarized($method);
	test_far_apart($method);
	test_random($method);
}

done_testing();
