# Scans that stay open across splits, VACUUM and the reuse of pages and heap
# slots return the rows of their snapshot, once each.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeTest qw(start_node sql is_sound);
use Test::More;

my $node = start_node('cursors');

# The deleted rows are dead before the cursors open, so VACUUM may remove them
# while the cursors remember the way to them.
sql($node, q{
	SELECT setseed(0);
	CALL load_probes($$SELECT geom FROM shapes('ordinary', 13)$$);
	CALL load_rows($$SELECT * FROM shapes('ordinary', 800, 40, 4)$$);
	DELETE FROM inserted WHERE id % 7 = 0 OR ST_XMin(geom)::int / 20 % 2 = 1});

my %queries = (
	boxes =>
	  'SELECT id FROM inserted WHERE geom && ST_MakeEnvelope(0, 0, 99, 99)',
	shapes =>
	  'SELECT id FROM inserted WHERE ST_DWithin(geom, ST_Point(50, 50), 45)',
	ordered =>
	  'SELECT geom <-> ST_Point(50, 50), id FROM inserted ORDER BY 1');
my @cursors = sort keys %queries;

my $reader = $node->background_psql('postgres');
my (%expected, %fetched);

$reader->query_safe(q{BEGIN; SELECT use_scan('plain')});
for my $cursor (@cursors)
{
	my $ordered = $cursor eq 'ordered' ? 'true' : 'false';

	$expected{$cursor} = [
		split /\n/,
		sql($node,
			"BEGIN; SELECT FROM use_scan('sequential'); $queries{$cursor}")
	];
	$reader->query_safe(
		"SELECT require_scan('$queries{$cursor}', 'plain', NOT $ordered, $ordered);
		DECLARE $cursor NO SCROLL CURSOR FOR $queries{$cursor}");
}

sub fetch
{
	my ($count) = @_;
	push @{ $fetched{$_} }, split /\n/,
	  $reader->query_safe("FETCH $count FROM $_")
	  for @cursors;
	return;
}

# Runs statements between fetches, and returns how much a statistic grew.
sub meanwhile
{
	my ($statistic, $statements) = @_;
	my $query = "SELECT $statistic FROM rqtree_stats('inserted_geom_idx')";

	fetch(20);
	my $before = sql($node, $query);
	sql($node, $statements);
	return sql($node, $query) - $before;
}

cmp_ok(meanwhile('free_pages', 'VACUUM inserted'),
	'>', 0, 'VACUUM frees pages under the cursors');
cmp_ok(
	meanwhile(
		'free_pages',
		'INSERT INTO inserted SELECT -id, ST_Translate(geom, 500, 0) FROM built'),
	'<', 0,
	'far-away rows reuse them');
cmp_ok(
	meanwhile(
		'leaf_pages', 'INSERT INTO inserted SELECT id + 2000, geom FROM built'),
	'>', 0,
	'nodes split under the cursors');
cmp_ok(
	meanwhile(
		'rows',
		'BEGIN; INSERT INTO inserted SELECT id + 4000, geom FROM built; ROLLBACK;
		DELETE FROM inserted WHERE id % 3 = 0; VACUUM inserted'),
	'<=', 0,
	'VACUUM removes rolled-back rows from nodes that have just split');
cmp_ok(
	meanwhile(
		'height',
		'INSERT INTO inserted SELECT i, ST_Point(random() * 100, random() * 100)
		FROM generate_series(10000, 18000) i'),
	'>', 0,
	'the root splits under the cursors');
fetch('ALL');
$reader->quit;

for my $cursor (@cursors)
{
	is_deeply(
		[ sort @{ $fetched{$cursor} } ],
		[ sort @{ $expected{$cursor} } ],
		"$cursor: the rows of the snapshot");
}
is_deeply(
	[ map { (split /\|/)[0] } @{ $fetched{ordered} } ],
	[ map { (split /\|/)[0] } @{ $expected{ordered} } ],
	'ordered: in order of distance');

sql($node, 'VACUUM inserted');
is_sound($node, 'afterwards', 'inserted');

done_testing();
