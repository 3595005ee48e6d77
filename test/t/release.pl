# What a released version made keeps working under today's library, before and after
# ALTER EXTENSION UPDATE.  test/releases has each one's version, format and commit.

use strict;
use warnings FATAL => 'all';

use Cwd qw(abs_path);
use File::Basename qw(basename);
use File::Path qw(make_path);
use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use RQTreeBuilds qw(top_folder build_extension staging_settings);
use RQTreeTest qw(start_node load_sql sql);
use Test::More;

my $top = top_folder();
my ($version) = slurp_file("$top/rqtree.control") =~ /^default_version = '(.*)'/m;

# The release under test, the folder of its build, and its server.
my ($released_version, $released_format, $dir, $node);

# Unpacks a release into the folder "source" of another, unless the history is missing.
# scripts/test leaves an archive in its copy of the source, which has no .git.
sub unpack_release
{
	my ($name, $commit, $folder) = @_;
	my $archive = "$top/build/release-$name.tar";

	make_path("$folder/source");
	if (-e "$top/.git")
	{
		$archive = "$folder/release.tar";
		return 0 if !run_log([ 'git', '-C', $top, 'archive', "--output=$archive", $commit ]);
	}
	return 0 if !-f $archive;
	system_or_bail('tar', '--extract', "--file=$archive", "--directory=$folder/source");
	return 1;
}

# Whose library a new connection loads, and the version of the catalog.
sub versions
{
	return sql(
		$node, qq{
		SELECT count(*) AS loaded FROM rqtree_stats('apart_rqtree') \\gset
		SELECT CASE WHEN strpos(pg_read_file('/proc/self/maps'), '$dir/stage/') > 0
			THEN 'released' ELSE 'current' END, extversion
		FROM pg_extension WHERE extname = 'rqtree'});
}

sub formats
{
	return sql($node, 'SELECT DISTINCT format_version FROM released_indexes, rqtree_stats(index)');
}

# disagreements() raises an error unless the plans use the indexes.
sub test_answers
{
	my ($when) = @_;

	is( sql(
			$node, q{
			SELECT disagreements(ARRAY(SELECT name::regclass FROM subjects),
				'&&|~=|IS NULL|^st_(intersects|contains|within|dwithin).geom, q(, r)?.$|^ORDER')}),
		'',
		"$when: the indexes agree with a sequential scan");
	is(sql($node, 'SELECT index, f FROM indexes, rqtree_check(index, true) f'),
		'', "$when: the indexes have no faults");
	is( sql(
			$node, q{
			SELECT name FROM views v, rows_of(v) got
			WHERE got = '{}' OR CASE WHEN scan THEN got <> sequential_result_of('TABLE ' || name) END}),
		'',
		"$when: the views answer, through the indexes");
	return;
}

# Without sharing, the versions of change_parcels() would take four times the room.
sub test_sharing
{
	my ($when) = @_;

	cmp_ok(sql($node, 'SELECT shape_growth()'), '<', 1.6, "$when: a row's versions share a shape");
	return;
}

sub test_writes
{
	my ($when, $x) = @_;
	my $leaves = 'SELECT name, leaf_pages FROM subjects, rqtree_stats((name || \'_geom_idx\')::regclass)';

	sql($node, 'CALL delete_rows(); VACUUM');
	is( sql(
			$node, q{
			SELECT name FROM subjects, rqtree_stats((name || '_geom_idx')::regclass)
			WHERE rows <> (SELECT count(*) FROM source)}),
		'',
		"$when: VACUUM removes every dead entry");

	is( sql(
			$node, qq{
			CREATE TEMPORARY TABLE earlier AS $leaves;
			CALL insert_rows();
			SELECT name FROM ($leaves) later JOIN earlier USING (name)
			WHERE name !~ 'usual' AND later.leaf_pages <= earlier.leaf_pages}),
		'',
		"$when: inserts split nodes");

	is( sql(
			$node, qq{
			INSERT INTO plots_$_ VALUES (-1, 'POINT(3 3)'), (-2, 'POINT($x -9)'), (-3, 'POINT($x -9)')
			ON CONFLICT DO NOTHING RETURNING id}),
		'-2',
		"$when: the exclusion constraint of $_ holds") for qw(rqtree smrtree);
	if (sql($node, q{SELECT to_regclass('parcels_geom')}))
	{
		sql($node, 'CALL change_parcels()');
		test_sharing($when);
	}
	test_answers("$when, after writes");
	is(formats(), $released_format, "$when: the indexes keep their format");
	return;
}

# Inserts reclaim dead entries in any format.
sub test_reclaiming
{
	my $rows = 'SELECT name, rows FROM subjects, rqtree_stats((name || \'_geom_idx\')::regclass)';

	is( sql(
			$node, "CREATE TEMPORARY TABLE earlier AS $rows;"
			  . q{CALL on_each('UPDATE %I SET geom = ST_Reverse(geom) WHERE ST_NPoints(geom) BETWEEN 2 AND 200');} x 12
			  . "SELECT name FROM ($rows) later JOIN earlier USING (name) WHERE later.rows > 5 * earlier.rows"),
		'',
		'updates do not bloat an index of the released format');
	test_answers('after updates');
	return;
}

# The release builds each index, inserts into it, frees pages, and leaves dead entries.
sub use_release
{
	load_sql($node, 'release');
	sql($node, q{
		CALL load_probes($$SELECT geom FROM shapes('ordinary', 13, 12)$$);
		CALL on_each('CREATE %2$s TABLE %1$I (id int, geom geometry)');
		CALL insert_rows();
		CALL on_each('CREATE INDEX ON %1$I USING %3$I (geom) WITH (%4$s)');
		CALL delete_rows();
		VACUUM;
		CALL insert_rows();
		CALL delete_rows()});
	if ($released_version ne '0.1.0')
	{
		sql($node, 'CALL index_parcels()');
		test_sharing('under the release');
	}
	sql($node, q{
		CREATE TABLE released_indexes AS TABLE indexes;
		CREATE TABLE answered AS SELECT name, result_of('TABLE ' || name) AS rows FROM views});
	is(versions(), "released|$released_version", 'the release made the indexes');
	is(formats(), $released_format, 'they have its format');
	is( sql(
			$node, q{
			SELECT bool_and(rows > (SELECT count(*) FROM source)) AS dead_entries,
				bool_and(null_rows > 0 AND empty_rows > 0 AND irregular_rows > 0) AS odd_rows,
				bool_and(height > 2) FILTER (WHERE name ~ 'deep') AS deep,
				bool_and(shape_pages > 1) FILTER (WHERE name ~ '^rq_(deep|usual)') AS shapes,
				(SELECT count(DISTINCT tree) > 3 FROM rqtree_nodes('smr_trees_geom_idx')) AS trees
			FROM subjects, rqtree_stats((name || '_geom_idx')::regclass)}),
		't|t|t|t|t',
		'they have dead entries, odd rows, depth, shapes and several trees');
	return;
}

# The user installs today's package and reconnects.  The server keeps running.
sub install_current
{
	unlink "$dir/release.conf" or die "could not remove the settings: $!";
	$node->reload;
	$node->poll_query_until('postgres',
		"SELECT count(*) = 0 FROM pg_settings WHERE strpos(setting, '$dir/stage') > 0")
	  or die 'the server still prefers the release';
	is(versions(), "current|$released_version", "today's library serves the released catalog");
	return;
}

sub test_update
{
	is(sql($node, 'SELECT name FROM views v JOIN answered USING (name) WHERE rows_of(v) <> rows'),
		'', 'the views give the rows that they gave under the release');
	test_answers('before the update');
	test_writes('before the update', 10);

	sql($node, 'ALTER EXTENSION rqtree UPDATE');
	is(versions(), "current|$version", 'the catalog is updated');
	sql($node, 'CALL index_parcels()') if $released_version eq '0.1.0';
	test_answers('after the update');
	is( sql(
			$node, q{
			SELECT bool_and(rqtree_extent(index)::geometry ~ extent)
			FROM indexes, rqtree_stats(index) WHERE index::text !~ 'globe|forest'}),
		't',
		'after the update: the top of each index covers all its entries');
	test_writes('after the update', 20);
	test_reclaiming();
	return;
}

# A crash puts back the empty unlogged indexes that the release wrote.
sub test_crash_and_reindex
{
	$node->stop('immediate');
	$node->start;
	sql($node, "INSERT INTO $_ TABLE source") for qw(rq_unlogged smr_unlogged);
	test_answers('after a crash');
	is(formats(), $released_format, 'after a crash: the indexes keep their format');

	sql($node, q{
		CALL on_each('REINDEX TABLE %I');
		REINDEX TABLE parcels;
		REINDEX TABLE plots_rqtree;
		REINDEX TABLE plots_smrtree});
	test_answers('after REINDEX');
	is( sql(
			$node, qq{
			BEGIN;
			CREATE INDEX newest ON source USING $_ (geom);
			SELECT DISTINCT old.format_version = new.format_version
			FROM indexes JOIN pg_class c ON c.oid = index JOIN pg_am a ON a.oid = relam AND amname = '$_',
				rqtree_stats(index) old, rqtree_stats('newest') new;
			ROLLBACK}),
		't',
		"after REINDEX: each $_ has the format of a new one") for qw(rqtree smrtree);
	return;
}

# The catalog's lines after some statements, which are then rolled back.
sub catalog
{
	my ($database, $statements) = @_;

	return [
		split /\n/,
		$node->safe_psql(
			$database, qq{
			BEGIN;
			\\i '$top/test/sql/catalog.sql'
			$statements;
			SELECT line FROM catalog ORDER BY line COLLATE "C";
			ROLLBACK})
	];
}

sub test_catalog
{
	sql($node, 'CREATE DATABASE fresh');
	$node->safe_psql('fresh', 'CREATE EXTENSION rqtree CASCADE');
	my $updated = catalog('postgres', '');
	is_deeply($updated, catalog('fresh', ''), 'the updated catalog equals a fresh one');

	ok(!eq_array($updated, catalog('fresh', $_)), "the comparison would notice: $_")
	  for 'ALTER FUNCTION rqtree_matches COST 7',
	  'REVOKE EXECUTE ON FUNCTION rqtree_check FROM PUBLIC',
	  'COMMENT ON TYPE rqtree_query IS NULL',
	  'ALTER OPERATOR @@ (geometry, rqtree_query) SET (RESTRICT = NONE)',
	  'ALTER OPERATOR FAMILY smrtree_geometry_ops USING smrtree ADD OPERATOR 3 && (box, box)',
	  'ALTER EXTENSION rqtree DROP FUNCTION rqtree_rotate';
	return;
}

my $work = abs_path(PostgreSQL::Test::Utils::tempdir);
my @releases = map { [split] } split /\n/, slurp_file("$top/test/releases");
my ($major) = (run_command([ 'pg_config', '--version' ]))[0] =~ /(\d+)/;

plan skip_all => 'the git history, with the releases, is missing'
  if grep { !unpack_release($_->[0], $_->[2], "$work/$_->[0]") } @releases;
plan skip_all => 'this server can load only installed extensions' if !staging_settings($work);

for my $release (@releases)
{
	($released_version, $released_format) = @$release;
	$dir = "$work/$released_version";

	for my $script (map { basename($_) } glob "$dir/source/sql/rqtree--*.sql")
	{
		is(slurp_file("$top/sql/$script"), slurp_file("$dir/source/sql/$script"), "$script is as in $released_version");
	}

	# Versions before 0.3.0 do not compile for PostgreSQL 19.
	next if $major >= 19 && $released_version =~ /^0\.[12]\./;

	subtest "from $released_version" => sub {
		# Optimizing would only slow the build.
		build_extension("$dir/source", "$dir/stage", '-O0');
		append_to_file("$dir/release.conf", staging_settings("$dir/stage"));
		$node = start_node("release_$released_version", conf => "include_if_exists '$dir/release.conf'");
		use_release();
		install_current();
		test_update();
		test_crash_and_reindex();
		test_catalog();
		$node->stop;
	};
}

done_testing();
