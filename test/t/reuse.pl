# A small index uses the same few pages again and again, so stale right links
# lead to every kind of page.  None of that is a fault.

use strict;
use warnings FATAL => 'all';

use FindBin;
use lib "$FindBin::RealBin/lib";
use RQTreeStress qw(kinds short_or_long start_stress_node);
use RQTreeTest qw(sql is_sound);
use Test::More;

my $rounds = short_or_long(150, 3000);
my $node = start_stress_node('reuse');

# A node that splits onto the page of its freed neighbour hands the old link on.
sql($node, q{
	CREATE FUNCTION links_to_self(index text) RETURNS SETOF text LANGUAGE sql AS $$
		SELECT 'self' FROM generate_series(2, pg_relation_size(index) / 8192 - 1) block
		WHERE substr(get_raw_page(index, block), 8192 - 23, 4)
			= set_byte(set_byte('\x00000000', 0, block::int % 256), 1, block::int / 256)
	$$});

for my $table (kinds())
{
	my $look = qq{
		SELECT f FROM rqtree_check('${table}_idx', true) f;
		SELECT links_to_self('${table}_idx');};
	my $round = qq{
		INSERT INTO $table (geom) SELECT dots(roll(1, 8));
		INSERT INTO $table (geom) SELECT stocked(roll(0, 2));
		$look
		DELETE FROM $table WHERE ST_XMin(geom) > (SELECT uniform(20, 100));
		DELETE FROM $table WHERE random() < 0.1;
		VACUUM (INDEX_CLEANUP on) $table;
		$look};
	my @seen = split /\n/, sql($node, "CALL make_table('$table');" . $round x $rounds);
	my @faults = grep { $_ ne 'self' } @seen;

	is($faults[0], undef, "$table: no step leaves a fault");
	cmp_ok(@seen - @faults, '>', 0, "$table: some node's right link led to itself");
	is_sound($node, 'afterwards', $table);
}

done_testing();
