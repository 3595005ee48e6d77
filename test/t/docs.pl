# Runs the SQL examples of the README and the docs, each page in a database of
# its own.  A recipe must also use an index or our join, and agree with a sequential scan.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils qw(slurp_file);
use RQTreeTest qw(start_node sql);
use Test::More;

my $top = "$FindBin::RealBin/../..";
my @pages = ('README.md', map { s{.*/(?=docs/)}{}r } glob "$top/docs/*.md");
my $node = start_node('docs');

# Blocks that start with these comments need psql's variables, a second server or
# another extension.
sub examples_of
{
	my ($page) = @_;
	return grep { !/\A-- (?:psql|With )/ } slurp_file("$top/$page") =~ /^```sql\n(.*?)^```/msg;
}

sql($node, 'CREATE DATABASE bare');
$node->safe_psql('bare', 'CREATE EXTENSION rqtree CASCADE');

# Sharding needs several servers, and has its own test.
for my $page (@pages)
{
	my @examples = examples_of($page);
	next if !@examples || $page =~ /sharding/;

	my $template = $page eq 'README.md' ? 'template0' : 'bare';
	sql($node, "CREATE DATABASE page TEMPLATE $template");
	my ($status, undef, $errors) = $node->psql('page', join "\n", @examples);
	ok($status == 0, "$page: " . @examples . ' examples run') or diag $errors;
	sql($node, 'DROP DATABASE page');
}

my ($tables, @recipes) = examples_of('docs/recipes.md');

sql($node, "SELECT setseed(0); $tables");
cmp_ok(scalar @recipes, '>=', 5, 'there are recipes');
for my $recipe (@recipes)
{
	$recipe =~ s/;\s*\z/ RETURNING */ if $recipe =~ /\AUPDATE/;
	is( sql(
			$node, qq{SELECT bool_or(node ~ 'Index ?Scan' OR join_nodes(recipe) IS NOT NULL), bool_and(same)
			FROM (VALUES (\$recipe\$$recipe\$recipe\$)) v(recipe), planned(recipe)}),
		't|t',
		'by the index, and right: ' . substr $recipe =~ s/\s+/ /gr, 0, 60);
}

is( sql(
		$node, q{
		SELECT pg_describe_object(classid, objid, 0)
		FROM pg_depend d JOIN pg_extension e ON e.oid = refobjid AND extname = 'rqtree'
		WHERE deptype = 'e'
			AND NOT EXISTS (SELECT FROM pg_description WHERE (classoid, objoid) = (classid, objid))
			AND NOT EXISTS (SELECT FROM pg_type WHERE typarray = objid)}),
	'',
	'every object of the extension has a comment');

for my $page (@pages)
{
	my $folder = $page =~ s{[^/]*$}{}r;
	my @broken = grep { !-e "$top/$folder$_" }
	  slurp_file("$top/$page") =~ /\]\(([\w.\/-]+)[)#]/g;
	is("@broken", '', "$page: its links lead somewhere");
}

done_testing();
