# Runs the SQL examples of the README and the docs, each page in a database of
# its own, and compares what they print with the page.  A recipe must also use an index or our join, and agree with a sequential scan.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils qw(slurp_file);
use RQTreeTest qw(start_node sql);
use Test::More;

my $top = "$FindBin::RealBin/../..";
my @pages = map { substr $_, length "$top/" } glob "$top/*.md $top/docs/*.md $top/docs/design/*.md";
my $node = start_node('docs');

# Returns each example as its SQL and its output, if a plain block follows with that.  Output
# that varies is in a block of "text".  Blocks that start with these comments need psql's
# variables, a second server or another extension.
sub examples_of
{
	my ($page) = @_;
	my $text = slurp_file("$top/$page");
	my @examples;

	push @examples, [ $1, $2 ] while $text =~ /^```sql\n(.*?)^```\n(?:\n```\n(.*?)^```)?/msg;
	return grep { $_->[0] !~ /\A-- (?:psql|With )/ } @examples;
}

# Leaves out a table's padding, rule and count of rows, and a plan's heading.
sub bare
{
	my ($output) = @_;

	return join "\n", map { s/ *\| */|/gr =~ s/^ +| +$//gr }
	  grep { !/^[-+]+$|^\(\d+ rows?\)$|^\s*(QUERY PLAN)?\s*$/ } split /\n/, $output;
}

# In a page, an ellipsis stands for the rest of a long value.  Plans have more lines from 18 on.
sub test_output
{
	my ($page, $example, $output) = @_;
	my ($statements, $shown) = @$example;

	return if !defined $shown || $statements =~ /EXPLAIN/ && $node->pg_version->major >= 18;

	my $pattern = join '\w*', map { quotemeta } split /\xE2\x80\xA6/, bare($shown), -1;

	like(bare($output), qr/\A$pattern\z/, "$page: " . substr $statements =~ s/\s+/ /gr, 0, 50);
	return;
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
	my ($status, $output, $errors) =
	  $node->psql('page', join "\\echo NEXT\n", "\\pset tuples_only off\n", map { $_->[0] } @examples);
	my (undef, @outputs) = split /^NEXT$/m, $output, -1;

	ok($status == 0, "$page: " . @examples . ' examples run') or diag $errors;
	test_output($page, $examples[$_], $outputs[$_] // '') for 0 .. $#examples;
	sql($node, 'DROP DATABASE page');
}

my ($tables, @recipes) = map { $_->[0] } examples_of('docs/recipes.md');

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

# A heading's anchor is its words in lower case, joined by hyphens.
sub has_anchor
{
	my ($file, $anchor) = @_;

	return grep { $anchor eq lc(s/[^\w -]//gr =~ tr/ /-/r) } slurp_file($file) =~ /^#+ (.*)/mg;
}

for my $page (@pages)
{
	my $folder = $page =~ s{[^/]*$}{}r;
	my @broken = grep {
		my ($file, $anchor) = split /#/;

		$file = $file eq '' ? "$top/$page" : "$top/$folder$file";
		!-e $file || defined $anchor && !has_anchor($file, $anchor);
	} slurp_file("$top/$page") =~ /\]\(([\w.\/#-]+)\)/g;
	is("@broken", '', "$page: its links lead somewhere");
}

done_testing();
