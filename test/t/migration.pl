# rqtree_migration keeps all that an index has, names what it must leave, and
# can be run again after any failure.  switch.pl runs it beside writers.

use strict;
use warnings FATAL => 'all';

use FindBin;
use PostgreSQL::Test::Cluster;
use Test::More;

my $node = PostgreSQL::Test::Cluster->new('migration');

$node->init(extra => [ '--encoding=UTF8', '--locale=C' ]);
$node->append_conf('postgresql.conf',
	"autovacuum = off\njit = off\nmax_prepared_transactions = 1");
$node->start;

sub sql
{
	my ($statements) = @_;
	return $node->safe_psql('postgres', "SET client_min_messages = warning;\n$statements");
}

# Goes on after an error, as psql does by default.  Returns the errors' messages.
sub errors_of
{
	my ($statements) = @_;
	my (undef, undef, $errors) = $node->psql('postgres', $statements, on_error_stop => 0);

	return join "\n", $errors =~ /ERROR:  (.*)/g;
}

# These three return lines for psql.  The lines on sizes have a test of their own.
sub listing
{
	my ($schema, $method) = @_;
	return qq{SELECT statement FROM (SELECT statement, row_number() OVER () AS n
		FROM "R q".rqtree_migration('$schema', '$method') WHERE statement !~ '^--.* moves: ') m};
}

sub move
{
	my ($schema, $method, $condition) = @_;
	return listing($schema, $method) . ' WHERE ' . ($condition // 'true') . " \\gexec\n";
}

# Prints how many indexes have been lost or changed, how many are new, and the methods.
sub changes
{
	my ($schemas) = @_;
	return qq{
		SELECT count(*) FILTER (WHERE i.amname IS NULL), count(*) FILTER (WHERE o.amname IS NULL),
			string_agg(DISTINCT i.amname, ',')
		FROM indexes i FULL JOIN original o USING (schema, properties)
		WHERE schema ~ '$schemas';\n};
}

sql("\\i '$FindBin::RealBin/../sql/migration.sql'");
sql('CREATE TABLE original AS TABLE indexes');

sub test_what_is_kept
{
	my $odd = '"odd ""schema"""';
	my $unusual = q{
		SET search_path = ''; SET datestyle = 'SQL, DMY'; SET extra_float_digits = -3;
		SET default_tablespace = 'far away'; SET quote_all_identifiers = on;};

	$unusual .= 'SET standard_conforming_strings = off; SET escape_string_warning = off;'
	  if $node->pg_version->major < 19;

	like(
		sql(listing($odd, 'rqtree')),
		qr/^-- \S+ \S+[.]own_name stays: it moves only with its partitioned index$/m,
		'a partition is not moved without its parent');
	is( sql($unusual . move('kinds', 'rqtree') . move($odd, 'rqtree') . 'RESET ALL;'
			  . changes('kinds|odd')),
		'0|0|rqtree',
		'every kind of index is moved, and keeps its properties');
	is(sql(changes('steps')), '0|0|gist', 'other schemas are left alone');
	is(sql(listing('kinds', 'rqtree')), '', 'a second run has nothing to do');
	is( sql(q{
			SELECT count(DISTINCT c.oid), count(fault)
			FROM pg_class c JOIN pg_am a ON a.oid = relam AND amname = 'rqtree' AND relkind = 'i'
				AND relnamespace <> 'trials'::regnamespace
			LEFT JOIN "R q".rqtree_check(c.oid, true) ON true}),
		'17|0',
		'the new indexes are sound');

	# The tile server Martin knows an indexed column by the name of its class.
	is( sql(q{
			SELECT opcname FROM pg_index JOIN pg_opclass c ON c.oid = indclass[0]
			WHERE indexrelid IN ('kinds.plain'::regclass, 'kinds.globe'::regclass) ORDER BY 1}),
		"gist_geography_ops\ngist_geometry_ops_2d",
		"their classes have GiST's names");

	is( sql('ALTER INDEX kinds.plain SET (shapes = off, node_capacity = 9);'
			  . move('kinds', 'gist') . move($odd, 'gist') . changes('kinds|odd')),
		'0|0|gist',
		'the way back restores them, without the options that GiST lacks');
	is( sql(move('kinds', 'smrtree') . changes('kinds|odd')
			  . q{SELECT relname FROM indexes WHERE schema = 'kinds' AND amname = 'gist' ORDER BY 1;}
			  . move('kinds', 'gist') . changes('kinds|odd')),
		"0|0|gist,smrtree\ncovering\nwide\n0|0|gist",
		'smrtree takes those of one column, and gives them back');
	return;
}

sub test_what_stays
{
	is(sql(listing('stay', 'rqtree')) . "\n", <<~'END', 'each index that stays has its reason');
		-- stay."in 3D\nDROP TABLE source;" stays: rqtree has no operator class like gist_geometry_ops_nd
		-- stay.named stays: rule _RETURN on view stay.size depends on it
		-- stay.of_member stays: stay.member belongs to extension btree_gist
		-- stay.t_geom_excl stays: it enforces a constraint, which cannot be added without blocking writes
		-- stay.two_places stays: it has more than one spatial key column
		-- stay.unfinished stays: it is not valid
		-- stay.with_interval stays: rqtree has no operator class like gist_interval_ops
		-- stay.with_range stays: rqtree has no operator class like range_ops
		END

	my (undef, $output, $notices) =
	  $node->psql('postgres', move('stay', 'rqtree') . 'SELECT count(*) FROM source');
	is($output, 40, 'the comments do nothing');
	like($notices, qr/NOTICE:  8 indexes cannot be moved/, 'a notice counts them');

	is( sql('SET ROLE mover;' . move('mine', 'rqtree')
			  . listing('mine', 'rqtree') . ';' . listing('closed', 'rqtree') . q{;
			RESET ROLE;
			SELECT amname FROM indexes WHERE relname = 'allowed'}) . "\n",
		<<~'END', 'an ordinary user moves what it may');
		-- mine.far stays: you lack CREATE on tablespace "far away"
		-- mine.parent stays: for its partition mine.part_geom_idx, you do not own mine.part
		-- mine.theirs_geom_idx stays: you do not own mine.theirs
		-- closed.t_geom_idx stays: you lack CREATE on schema closed
		rqtree
		END

	is( sql(q{
			BEGIN;
			CREATE INDEX ours ON source USING rqtree (id, geom);
			CREATE TEMPORARY TABLE brief (LIKE source);
			CREATE INDEX ON brief USING rqtree (geom);
			DROP EXTENSION btree_gist CASCADE;
			SELECT regexp_replace(s, '_\d+', '') FROM "R q".rqtree_migration(method => 'gist') s WHERE s ~ '^--.* stays: ';
			ROLLBACK}) . "\n",
		<<~'END', 'the way back has its reasons too');
		-- pg_temp.brief_geom_idx stays: its table is temporary
		-- public.ours stays: GiST needs the extension btree_gist for type integer
		END
	return;
}

sub test_estimates
{
	sql(q{
		CREATE SCHEMA sized;
		SET search_path = sized, "R q", "G is", public;
		CREATE TABLE points AS SELECT i AS id, md5(i::text) AS tag, ST_Point(random(), random(), 4326) AS geom
		FROM generate_series(1, 30000) i;
		CREATE TABLE houses AS SELECT id, ST_Expand(geom, 1e-4) AS geom FROM points;
		CREATE TABLE ponds AS SELECT id, ST_Buffer(geom, 1e-3, 1 + id % 60) AS geom FROM points WHERE id <= 3000;
		CREATE TABLE arcs AS SELECT ST_Buffer(ST_Scale(geom, 40, 40), 5, 20)::geography AS geom FROM points WHERE id <= 100;
		CREATE TABLE nothing (LIKE houses);

		-- Two rows have most of the vertices.
		CREATE TABLE coasts AS SELECT * FROM houses WHERE id <= 3000
		UNION ALL SELECT 0, ST_Buffer(ST_Point(i, 0, 4326), 0.5, 30000) FROM generate_series(1, 2) i;

		-- This has more pages than are sampled.
		CREATE TABLE sparse WITH (fillfactor = 10) AS SELECT id, repeat('x', 500) AS pad, ST_Buffer(geom, 1e-3, 1 + id / 5500 * 20) AS geom
		FROM points WHERE id <= 6000;
		CREATE TABLE parts (LIKE ponds) PARTITION BY HASH (id);
		CREATE TABLE part0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
		CREATE TABLE part1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
		INSERT INTO parts TABLE ponds;
		SELECT format('CREATE INDEX ON %s USING gist (geom)', t) FROM unnest('{points, houses, ponds, arcs, nothing, coasts, sparse, parts}'::text[]) t \gexec
		CREATE INDEX ON points USING gist (id, tag, geom);
		CREATE INDEX ON points USING gist (geom) INCLUDE (tag);
		CREATE INDEX ON ponds USING gist (geom) WHERE id % 60 < 10;
		CREATE INDEX ON points USING gist (ST_Buffer(geom, 1e-3, 20)) WHERE id <= 3000});
	for my $method (qw(rqtree gist smrtree))
	{
		my $estimate = qq{
			CREATE TEMP TABLE promised AS
			SELECT m[1] AS name, pg_size_bytes(m[2]) AS before, pg_size_bytes(m[3]) AS after, m[4]::float8 AS share
			FROM "R q".rqtree_migration('sized', '$method'),
				regexp_matches(statement, '^-- (\\S+) moves: (.*) now, about (.*) after the move(?:, with shapes for (.*)% of the rows)?\$') m;
			CREATE TEMP VIEW real AS
			SELECT name, before, after, share, sum(pg_relation_size(part)) AS size, array_agg(part) AS parts
			FROM promised, LATERAL (SELECT name::regclass UNION SELECT relid FROM pg_partition_tree(name::regclass)) p(part) GROUP BY 1, 2, 3, 4;
			SELECT count(*), count(*) FILTER (WHERE abs(before / size - 1) > 0.1) FROM real;\n};
		my $shares = $method ne 'rqtree' ? '' : q{
			SELECT name FROM real, unnest(parts) part JOIN pg_class c ON c.oid = part AND relkind = 'i', "R q".rqtree_stats(part)
			GROUP BY name, share HAVING abs(share - 100.0 * sum(shaped_rows) / greatest(sum(rows), 1)) > 3;};

		is( sql($estimate . move('sized', $method) . 'SELECT name, after, size FROM real WHERE after / size NOT BETWEEN 0.5 AND 2;' . $shares),
			($method eq 'smrtree' ? 10 : 12) . '|0',
			"the sizes under $method are as foreseen, to within a factor of two");
	}
	sql(move('sized', 'gist'));
	is( sql(q{
			GRANT ALL ON SCHEMA sized TO mover;
			ALTER TABLE sized.houses OWNER TO mover, ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
			SET ROLE mover;
			SELECT s FROM "R q".rqtree_migration('sized') s WHERE s ~ 'moves: ';
			RESET ROLE;
			SET client_min_messages = warning;
			DROP SCHEMA sized CASCADE}),
		'-- sized.houses_geom_idx moves: its size is not estimated, since its rows could not be sampled',
		'rows that a policy hides are not sampled');
	return;
}

sub test_bad_calls
{
	is( errors_of(q{
			SET search_path = "R q";
			SELECT rqtree_migration(method => 'btree');
			SELECT rqtree_migration(method => NULL);
			SELECT rqtree_migration(1);
			CALL rqtree_swap(NULL, 'rqtree');
			CALL rqtree_swap(1, 'rqtree');
			CALL rqtree_swap('steps.t', 'rqtree');
			CALL rqtree_swap('steps.single', 'gist');
			CALL rqtree_swap('steps.single', 'rqtree');
			CALL rqtree_swap('steps.low_geom_idx', 'rqtree');
			SET ROLE mover;
			CALL rqtree_swap('mine.theirs_geom_idx', 'rqtree');
			SET default_transaction_read_only = on;
			CALL rqtree_swap('mine.allowed', 'gist')}) . "\n",
		<<~'END', 'bad calls are refused');
		cannot move indexes to access method "btree"
		the access method must not be null
		schema with OID 1 does not exist
		the index and the access method must not be null
		relation with OID 1 does not exist
		"t" is not an index
		cannot move index steps.single to gist: only spatial indexes move, from GiST or back to it
		the replacement of index steps.single has not been built
		cannot move index steps.low_geom_idx to rqtree: it moves only with its partitioned index
		cannot move index mine.theirs_geom_idx to rqtree: you do not own mine.theirs
		cannot execute rqtree_swap() in a read-only transaction
		END
	return;
}

# After a run of only some steps, the tables must have their indexes, and the
# next run must end the move, whichever way it goes.
sub test_partial_runs
{
	my $steps = () = sql(listing('steps', 'rqtree')) =~ /;$/mg;
	my $usable = q{
		SELECT count(*) FROM original o JOIN pg_index ON indexrelid = to_regclass('steps.' || relname)
		WHERE schema = 'steps' AND indisvalid;};
	my $back = move('steps', 'gist') . changes('steps');

	is($steps, 6, 'the move has steps of every kind');
	for my $step (1 .. $steps)
	{
		my $script = join '',
		  map { move('steps', 'rqtree', $_) . $usable . move('steps', 'rqtree') . changes('steps') . $back }
		  "n < $step", "n <> $step";
		my (undef, $output) = $node->psql('postgres',
			$script . move('steps', 'rqtree', "n <= $step") . $back, on_error_stop => 0);

		is($output, "4\n0|0|rqtree\n0|0|gist\n" x 2 . '0|0|gist',
			"step $step: a run can stop before it, go on without it, or turn back after it");
	}
	return;
}

sub test_failures
{
	my $recover = move('steps', 'rqtree') . changes('steps') . move('steps', 'gist');

	like(
		errors_of('SET test.fail = on;' . move('steps', 'rqtree')),
		qr/the build fails.*_geom_idx has not been built.*single has not been built/s,
		'when builds fail, the swaps refuse');
	is(sql(changes('steps')), '0|3|gist,rqtree', 'the old indexes stay, beside three invalid ones');
	is(sql($recover), '0|0|rqtree', 'the next run builds those again');

	# A reader holds up the drop, which has already made the old index invalid.
	sql(q{BEGIN; SELECT FROM steps.t; PREPARE TRANSACTION 'reader'});
	sql(move('steps', 'rqtree', q{statement !~ '^DROP'}));
	is( errors_of('SET lock_timeout = 10;' . move('steps', 'rqtree')),
		'canceling statement due to lock timeout',
		'a drop is cancelled half way');
	is(sql(q{COMMIT PREPARED 'reader';} . $recover), '0|0|rqtree', 'the next run ends it');
	return;
}

sub test_changes_between_runs
{
	my $builds = move('steps', 'rqtree', q{statement ~ '^CREATE'});

	# ANALYZE gives the new indexes statistics, which the swap must cope with.
	sql("$builds ANALYZE steps.t");
	is(sql(move('steps', 'rqtree') . changes('steps') . move('steps', 'gist') . $builds),
		'0|0|rqtree', 'a table can be analyzed during a move');
	unlike(sql(listing('steps', 'rqtree')), qr/CREATE/, 'a finished build is not repeated');
	is( sql(q{
			BEGIN;
			CALL "R q".rqtree_swap('steps.single', 'rqtree');
			SELECT DISTINCT mode FROM pg_locks JOIN pg_class c ON c.oid = relation
			WHERE relnamespace = 'steps'::regnamespace AND mode <> 'AccessShareLock';
			ROLLBACK}),
		'ShareUpdateExclusiveLock',
		'an ordinary swap takes no lock against writers, whatever it must copy');
	is( errors_of(q{
			CREATE TABLE steps.late PARTITION OF steps.parted DEFAULT;
			CALL "R q".rqtree_swap('steps.parent', 'rqtree');
			DROP INDEX steps.single;
			CREATE INDEX single ON steps.t USING gist (geom) WHERE id > 5;
			CALL "R q".rqtree_swap('steps.single', 'rqtree')}),
		"the replacement of index steps.late_geom_idx has not been built\n"
		  . 'the replacement of index steps.single has not been built',
		'a new partition or definition stops the swap');
	is( sql('TRUNCATE original; INSERT INTO original SELECT * FROM indexes WHERE amname = \'gist\';'
			  . move('steps', 'rqtree') . changes('steps')),
		'0|0|rqtree',
		'the next run follows the change, and drops the build that is of no use');

	like(
		sql(move('steps', 'gist', q{statement !~ '^DROP'})
			  . 'DROP INDEX steps.single;' . listing('steps', 'gist')),
		qr/\A-- steps[.]rqtree_old_\w+ stays: .* its counterpart is gone; [\w ]+\z/,
		'the last copy of an index is never dropped');
	return;
}

# The schema "rivals" has objects that hide the server's, or fit their arguments better.
sub test_meanings
{
	my $plain = 'SET search_path = public;';
	my $hiding = 'SET search_path = rivals, pg_catalog, public, "G is";';
	my $insert = q{BEGIN; INSERT INTO meanings.t (tags) VALUES ('{1,NULL}');
		INSERT INTO meanings.parted VALUES ('{1,NULL}'); ROLLBACK;};
	my $comments = sub { return $_[0] . listing('meanings', 'rqtree') . q{ WHERE statement ^@ '--'} };
	my $reason = 'stays: its definition cannot be written so that it means the same under this search_path';

	is( sql($comments->($plain)),
		"-- meanings.distinct_from $reason\n-- meanings.overloaded $reason",
		'an index stays if no text can name its operator or function');
	is(sql($comments->($hiding)), "-- meanings.overloaded $reason", 'a search_path can help');
	sql('DROP FUNCTION meanings.length_of(int[])');

	is( sql($hiding . move('meanings', 'rqtree') . $insert . 'RESET ALL;' . changes('meanings')),
		'0|0|rqtree', 'hidden operators, functions and collations are kept');
	sql($hiding . move('meanings', 'gist'));
	is(sql(changes('meanings')), '0|0|gist', 'so they are on the way back');

	# A list that was made under one search_path is run under another.
	is( join("\n", sort split /\n/, errors_of($hiding . sql($plain . listing('meanings', 'rqtree')))),
		join("\n", map { "the replacement of index meanings.$_ has another definition" }
			  qw(by_collation by_function by_operator part_geom_idx)),
		'the swap refuses a build in which a name means another object');
	is( sql($hiding . move('meanings', 'rqtree') . $insert . 'RESET ALL;' . changes('meanings')),
		'0|0|rqtree', 'the next run builds those again');
	is( sql(move('reparsed', 'rqtree') . q{SELECT amname, count(*) FROM indexes WHERE schema = 'reparsed' GROUP BY 1}),
		'rqtree|2', 'a definition moves that is parsed into another tree of the same meaning');
	sql('DROP SCHEMA meanings, rivals, reparsed CASCADE');
	return;
}

# An index that would fit the new parent must not be taken for a partition's replacement.
sub test_other_indexes
{
	is(sql(move('trials', 'rqtree') . changes('trials')), '0|0|rqtree',
		'twins move beside trial indexes and foreign partitions');
	is(sql(move('trials', 'gist') . changes('trials')), '0|0|gist', 'they all move back');
	sql('DROP SCHEMA trials CASCADE');
	return;
}

test_what_is_kept();
test_meanings();
test_other_indexes();
test_what_stays();
test_estimates();
test_bad_calls();
test_partial_runs();
test_failures();
test_changes_between_runs();

done_testing();
