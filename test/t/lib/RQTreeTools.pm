# What the tests of other programs and extensions share.
package RQTreeTools;

use strict;
use warnings FATAL => 'all';

use Exporter qw(import);
use File::Basename qw(dirname);
use File::Path qw(make_path);
use IPC::Run;
use PostgreSQL::Test::Utils qw(append_to_file run_command);
use RQTreeTest qw(sql);
use Test::More;

our @EXPORT_OK = qw(need_extension need_program need_python python run_tool
  load_coastlines write_file preload create_sites spatial_indexes index_scans is_indexed);

# Debian's Python packages are visible only to Debian's interpreter.
sub python
{
	return -x '/usr/bin/python3' ? '/usr/bin/python3' : 'python3';
}

sub pg_config
{
	my ($option) = @_;
	return (run_command([ 'pg_config', $option ]))[0];
}

# Each need_ function skips the whole test if its tool is not installed.
sub need_extension
{
	my ($name) = @_;

	plan skip_all => "$name is not installed"
	  if !-e pg_config('--sharedir') . "/extension/$name.control";
	return;
}

sub has_program
{
	my ($name) = @_;
	return scalar grep { -x "$_/$name" } split /:/, $ENV{PATH};
}

sub need_program
{
	my ($name) = @_;

	plan skip_all => "$name is not installed" if !has_program($name);
	return;
}

sub need_python
{
	my @modules = @_;
	my $find = 'import importlib.util, sys; sys.exit(not importlib.util.find_spec(sys.argv[1]))';

	for my $module (@modules)
	{
		plan skip_all => "Python's $module is not installed"
		  if system(python(), '-c', $find, $module) != 0;
	}
	return;
}

# Runs a client of the node's database "postgres", and returns what it prints.
# The test ends if the client fails.
sub run_tool
{
	my ($node, @command) = @_;
	my ($output, $errors);
	local @ENV{qw(PGHOST PGPORT PGDATABASE)} = ($node->host, $node->port, 'postgres');
	local $ENV{PYTHONDONTWRITEBYTECODE} = 1;

	IPC::Run::run(\@command, '<', \undef, '>', \$output, '2>', \$errors)
	  or die "@command failed:\n$output$errors";
	chomp $output;
	return $output;
}

# Makes the tables land, ocean and rivers of Natural Earth (public domain), as Debian's
# libmagics++-data has them.  Returns false if that or ogr2ogr is not installed.
sub load_coastlines
{
	my ($node) = @_;
	my $data = '/usr/share/magics/10m';

	return 0 if !-e "$data/ne_10m_land.shp" || !has_program('ogr2ogr');
	run_tool(
		$node, qw(ogr2ogr -f PostgreSQL PG:dbname=postgres -explodecollections -nlt GEOMETRY),
		qw(-lco GEOMETRY_NAME=geom -lco FID=id -lco SPATIAL_INDEX=NONE -a_srs None -select), '',
		-nln => $_->[0], "$data/ne_10m_$_->[1].shp")
	  for [qw(land land)], [qw(ocean ocean)], [qw(rivers rivers_lake_centerlines)];
	return 1;
}

# Makes or replaces a file, and the folders that lead to it.
sub write_file
{
	my ($path, $text) = @_;

	make_path(dirname($path));
	unlink $path;
	append_to_file($path, $text);
	return;
}

# The setting that loads libraries at the server's start, in the order given.
# Debian's servers find a staged rqtree only by its full name, and those of
# version 18 only by its short one.
sub preload
{
	my @libraries = @_;
	my ($major) = pg_config('--version') =~ /(\d+)/;

	@libraries = map { s{^rqtree$}{\$libdir/rqtree}r } @libraries if $major < 18;
	return "shared_preload_libraries = '" . join(', ', @libraries) . "'\n";
}

# Makes a table of 100 by 100 points, one unit apart and in no order, with a
# primary key and the index TABLE_geom.
sub create_sites
{
	my ($node, $table, $method) = @_;

	sql($node, qq{
		CREATE TABLE $table (id int PRIMARY KEY, geom geometry(Point, 3857));
		INSERT INTO $table SELECT i, ST_Point(i % 100, i / 100, 3857)
		FROM generate_series(0, 9999) i ORDER BY random();
		CREATE INDEX ${table}_geom ON $table USING $method (geom);
		VACUUM ANALYZE $table});
	return;
}

# The methods of a table's indexes, but for B-trees.
sub spatial_indexes
{
	my ($node, $table) = @_;
	return sql(
		$node, qq{
		SELECT string_agg(amname, ' ' ORDER BY amname)
		FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am am ON am.oid = relam
		WHERE indrelid = to_regclass('$table') AND amname <> 'btree'});
}

# How often an index has been scanned.  A backend reports its counts when it
# ends, so this first waits for all other clients to have gone.
sub index_scans
{
	my ($node, $index) = @_;

	$node->poll_query_until(
		'postgres', q{
		SELECT count(*) = 0 FROM pg_stat_activity
		WHERE backend_type IN ('client backend', 'parallel worker') AND pid <> pg_backend_pid()})
	  or die 'a client has not ended';
	return sql($node, "SELECT pg_stat_get_numscans('$index'::regclass)");
}

# Tests that a query's plan matches a pattern, and that the query returns some
# rows and the same as without indexes, in the same order.
sub is_indexed
{
	my ($node, $name, $query, $pattern, $setup) = @_;
	my $unhinted = $query =~ s{/\*\+.*?\*/}{}sr;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	$setup //= '';
	my ($plan, $got, $expected) = split /^~\n?/m, sql(
		$node, qq{$setup;
		EXPLAIN (COSTS OFF) $query;
		\\echo ~
		$query;
		\\echo ~
		SET enable_seqscan = on; SET enable_indexscan = off; SET enable_bitmapscan = off;
		SET enable_hashjoin = off; $unhinted;
		\\echo ~});

	like($plan, $pattern, "$name: the plan");
	is($got, $expected || 'some rows', "$name: the rows");
	return;
}

1;
