# Writes random statements over the tables of test/sql/query_tables.sql.
#
# Each statement has one right answer, as a multiset of rows: a LIMIT follows a total
# order or is only counted, and an order that matters is turned into a column.
package RQTreeQueries;

use strict;
use warnings FATAL => 'all';

use Exporter qw(import);
use List::Util qw(shuffle);

our @EXPORT_OK = qw(generate features);

# What is known of the statement that is being written.
my (%used, @arguments, $aliases, $generic, $probes);

sub pick
{
	my @choices = @_;
	return $choices[ rand @choices ];
}

sub chance
{
	my ($share) = @_;
	return rand() < $share;
}

# Records that the statement has a feature, and passes its text through.
sub with
{
	my ($feature, $text) = @_;

	$used{$feature} = 1;
	return $text;
}

# "needs" is the predicate of a partial index, "key" the indexed expression, and
# "mixed" says that rows in another SRID are visible.
my @sources = (
	{ name => 'parcels', feature => 'odd rows' },
	{ name => 'parcels', feature => 'odd rows' },
	{ name => 'sites', feature => 'points' },
	{ name => 'zones', feature => 'large rows', few => 1 },
	{ name => 'mixed', feature => 'mixed SRIDs', mixed => 1 },
	{ name => 'sparse', feature => 'many pages' },
	{ name => 'partial', feature => 'partial index', needs => 'ok' },
	{ name => 'derived', feature => 'partial index', needs => 'kind < 5' },
	{ name => 'derived', feature => 'expression index', key => 'ST_Envelope(%s.geom)' },
	{ name => 'guarded', feature => 'policy' },
	{ name => 'fenced', feature => 'spatial policy' },
	{ name => 'barrier', feature => 'barrier view' },
	{ name => 'united', feature => 'UNION ALL view', read_only => 1 },
	{ name => 'family', feature => 'inheritance' },
	{ name => 'split_parcels', feature => 'partitions' },
	{ name => 'split_sites', feature => 'partitions' });

# One use of a table or view.  The argument is a pattern for its name.
sub source
{
	my ($pattern) = @_;
	my $source = pick(grep { $_->{name} =~ ($pattern // qr/./) } @sources);
	my $alias = 't' . ++$aliases;

	return {
		%$source,
		as => $alias,
		from => with($source->{feature}, "$source->{name} $alias"),
		geom => sprintf($source->{key} // '%s.geom', $alias)
	};
}

sub writable_source
{
	my $names = join '|', map { $_->{name} } grep { !$_->{read_only} } @sources;
	return source(qr/^(?:$names)$/);
}

# A constant, or a parameter if the statement is to have a generic plan.
sub value
{
	my ($text, $type) = @_;

	return $text if !$generic;
	push @arguments, $text;
	return with('generic plan', '$' . @arguments . "::$type");
}

sub query_geometry
{
	my $id = 1 + int rand $probes;

	return with('initplan', "(SELECT q FROM probes WHERE id = $id)") if chance(0.1);
	return value("probe($id)", 'geometry');
}

sub compared_distance
{
	my ($x, $y) = @_;
	my $distance = pick("ST_Distance($x, $y)", "ST_Distance($x, $y)", "($x <-> $y)", "($x <#> $y)");
	my $limit = value(pick(0, 0.5, 3, 10), 'float8');

	return pick("$distance < $limit", "$distance <= $limit", "$limit > $distance",
		"$distance BETWEEN 0.2 AND $limit");
}

# A condition on two geometries that an index on either can serve.
sub spatial
{
	my ($row, $query) = @_;
	my ($x, $y) = shuffle($row, $query);
	my $roll = rand;

	return with('compared distance', compared_distance($x, $y)) if chance(0.12);
	return with('projection', "ST_Intersects(ST_Transform($x, 4326), ST_Transform($y, 4326))")
	  if chance(0.02);
	return "ST_Intersects($x, $y)" if $roll < 0.33;
	return with('inlined function', "meets($x, $y)") if $roll < 0.37;
	return "ST_DWithin($x, $y, " . value(pick(0, 0.5, 3, 10), 'float8') . ')' if $roll < 0.52;
	return pick(qw(ST_Contains ST_Covers ST_ContainsProperly)) . "($query, $row)" if $roll < 0.64;
	return pick(qw(ST_Within ST_CoveredBy)) . "($row, $query)" if $roll < 0.74;
	return pick(qw(ST_Contains ST_Covers ST_Within ST_CoveredBy)) . "($x, $y)" if $roll < 0.80;
	return pick(qw(ST_Overlaps ST_Crosses ST_Touches ST_Equals)) . "($x, $y)" if $roll < 0.91;
	return "ST_3DIntersects($x, $y)" if $roll < 0.93;
	return "$x " . pick(qw(&& && @ ~ &< |>>)) . " $y";
}

# A condition that a B-tree can serve.
sub scalar_filter
{
	my ($t) = @_;
	my $low = int rand 700;

	return with(
		'B-tree',
		pick(
			"$t->{as}.kind = " . int rand 10,
			"$t->{as}.kind IN (1, 4, 7)",
			"$t->{as}.id BETWEEN $low AND " . ($low + pick(60, 300))));
}

# Conditions that keep from a predicate some of the rows on which it would fail.
sub guards
{
	my ($t) = @_;
	my $as = $t->{as};
	my @guards = $t->{needs} ? "$as.$t->{needs}" : ();

	push @guards,
	  with('SRID guard', pick(("ST_SRID($as.geom) = 3857") x 2, "$as.owner <> 'stranger'"))
	  if $t->{mixed} && chance(0.95);
	push @guards,
	  with('validity guard',
		pick("ST_IsValid($as.geom)", "ST_IsValid($as.geom, 0)",
			"ST_IsValidReason($as.geom) = 'Valid Geometry'"))
	  if chance(0.25);
	push @guards,
	  pick("$as.ok", "$as.ok", "$as.class <> 'other'",
		"GeometryType($as.geom) ~ 'POINT|LINESTRING|^(MULTI)?POLYGON'",
		"NOT ST_IsEmpty($as.geom)", "$as.geom IS NOT NULL")
	  if chance(0.5);
	return @guards;
}

sub all_of
{
	my @conditions = @_;
	return @conditions ? join(' AND ', shuffle(@conditions)) : 'true';
}

# A condition on a source, in which it is compared with a geometry.
sub condition
{
	my ($t, $other) = @_;
	my $call = sub { spatial($t->{geom}, $other // query_geometry()) };
	my @parts = (guards($t), $call->());

	if (chance(0.2))
	{
		my $alternative = pick(
			$call, $call,
			sub { scalar_filter($t) },
			sub { all_of($call->(), pick(scalar_filter($t), "$t->{as}.ok")) })->();

		$parts[-1] = with('OR', '(' . join(' OR ', shuffle($parts[-1], $alternative)) . ')');
	}
	push @parts, with('two calls', spatial($t->{geom}, query_geometry())) if chance(0.1);
	push @parts, with('NOT', 'NOT ' . spatial($t->{geom}, query_geometry())) if chance(0.1);
	push @parts, scalar_filter($t) if chance(0.2);
	return all_of(@parts);
}

# A source, and a condition that leaves few enough of its rows for a sequential join.
sub driver
{
	my ($pattern) = @_;
	my $t = source($pattern // (chance(0.35) ? qr/zones/ : qr/^(?!sparse)/));
	my $low = int rand 800;
	my $few = $t->{few} ? "$t->{as}.kind % 3 = " . int rand 3 : "$t->{as}.id BETWEEN $low AND $low + 25";

	return ($t, all_of(guards($t), $t->{few} && chance(0.3) ? () : $few));
}

# The rows of a source that are nearest to a geometry.  Ties are broken or not shown.
sub nearest
{
	my ($t, $to) = @_;
	my $distance = sprintf pick(('%s <-> %s') x 3, '%s <#> %s', ('ST_Distance(%s, %s)') x 2),
	  shuffle($t->{geom}, $to);
	my $where = chance(0.4) ? condition($t) : all_of(guards($t));
	my $id = chance(0.4) ? ", $t->{as}.id" : '';
	my $limit = pick(1, 3, 10, 40, '5 OFFSET 3');

	return "SELECT row_number() OVER () AS place, * FROM (SELECT $distance AS d$id "
	  . "FROM $t->{from} WHERE $where ORDER BY $distance$id LIMIT $limit) ranked";
}

sub selection
{
	my $t = source();
	return "SELECT $t->{as}.id, $t->{as}.kind FROM $t->{from} WHERE " . condition($t);
}

# A condition that joins a source to its driver.  ST_X fails on all but points.
sub join_condition
{
	my ($t, $u) = @_;
	my $geom = "$t->{as}.geom";
	my @also = chance(0.2) ? "$u->{as}.kind = $t->{as}.kind" : ();

	return all_of(@also, condition($u, $t->{geom})) if chance(0.8);

	my ($other, @guard) = @{
		pick([ "ST_Expand($geom, 3)" ], [ "ST_Centroid($geom)" ],
			[ "ST_Expand(ST_Point(ST_X($geom), 50, 3857), 9)", "$t->{as}.class = 'point'" ]) };

	return with('computed argument', all_of(@also, @guard, condition($u, $other)));
}

# Makes a form from a function of a driving source and its filter, and of another
# source and the condition that joins the two.
sub joined
{
	my ($write) = @_;

	return sub {
		my ($t, $filter) = driver();
		my $u = source(qr/^(?!sparse)/);

		return $write->($t, $filter, $u, join_condition($t, $u));
	};
}

my %forms = (
	'filter' => \&selection,
	'aggregate' => sub {
		return pick(
			'SELECT kind, count(*), sum(id) FROM (%s) s GROUP BY kind',
			'SELECT count(*) FROM (%s) s HAVING count(*) > 0',
			'SELECT min(id) FROM (%s) s HAVING min(id) > 0',
			'SELECT DISTINCT kind FROM (%s) s',
			'SELECT id, rank() OVER (PARTITION BY kind ORDER BY id) FROM (%s) s') =~ s/%s/selection()/er;
	},
	'LIMIT' => sub {
		my $limit = pick(1, 5, 50);

		return selection() . ' ORDER BY 1 ' . pick('ASC', 'DESC') . " LIMIT $limit" if chance(0.6);
		return 'SELECT count(*) FROM (' . selection() . " LIMIT $limit) s HAVING count(*) > 0";
	},
	'nearest' => sub { nearest(source(), query_geometry()) },
	'set operation' => sub {
		return join pick(' UNION ALL ', ' UNION ', ' EXCEPT '), selection(), selection();
	},
	'CTE' => sub {
		my $t = source();
		my $how = pick('MATERIALIZED', 'NOT MATERIALIZED');
		my $inner = all_of(guards($t));

		return "WITH c AS $how (SELECT * FROM $t->{from} WHERE $inner) "
		  . "SELECT id FROM c $t->{as} WHERE " . condition($t);
	},
	'inner join' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;
			my $tables = join ' JOIN ', shuffle($t->{from}, $u->{from});

			return "SELECT $t->{as}.id, $u->{as}.id FROM $tables ON $on WHERE $filter";
		}),

	# Neither side is much the smaller, so either may drive.
	'even join' => sub {
		my ($t, $u) = (source(qr/zones|parcels|mixed/), source(qr/zones|parcels|guarded/));
		my @filters = map { $_->{few} ? () : "$_->{as}.id % 4 = " . int rand 4 } $t, $u;

		return "SELECT $t->{as}.id, $u->{as}.id FROM $t->{from}, $u->{from} WHERE "
		  . all_of(@filters, guards($t), condition($u, $t->{geom}));
	},
	'outer join' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;

			return "SELECT $t->{as}.id, count($u->{as}.id), sum($u->{as}.id) "
			  . "FROM $t->{from} LEFT JOIN $u->{from} ON $on WHERE $filter GROUP BY 1";
		}),
	'semijoin' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;
			my $test = pick('EXISTS (SELECT', "$t->{as}.region IN (SELECT $u->{as}.region");

			return "SELECT $t->{as}.id FROM $t->{from} WHERE $filter AND $test FROM $u->{from} WHERE $on)";
		}),
	'antijoin' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;

			return "SELECT $t->{as}.id FROM $t->{from} "
			  . "WHERE $filter AND NOT EXISTS (SELECT FROM $u->{from} WHERE $on)";
		}),
	'correlated subquery' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;

			return "SELECT $t->{as}.id, (SELECT sum($u->{as}.id) FROM $u->{from} WHERE $on) "
			  . "FROM $t->{from} WHERE $filter";
		}),
	'lateral join' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;
			my $end = pick('', 'OFFSET 0', 'ORDER BY 1 LIMIT 2');

			return "SELECT $t->{as}.id, s.* FROM $t->{from}, "
			  . "LATERAL (SELECT $u->{as}.id FROM $u->{from} WHERE $on $end) s WHERE $filter";
		}),
	'lateral nearest' => sub {
		my ($t, $filter) = driver(qr/sites|parcels|guarded/);
		my $nearest = nearest(source(qr/^(?!sparse)/), $t->{geom});

		return "SELECT $t->{as}.id, s.* FROM $t->{from}, LATERAL ($nearest) s WHERE $filter";
	},
	'join of three' => joined(
		sub {
			my ($t, $filter, $u, $on) = @_;
			my $v = source(qr/^(?!zones)/);
			my $also = chance(0.5) ? condition($v) : scalar_filter($v);

			return "SELECT $t->{as}.id, $u->{as}.id, $v->{as}.kind FROM $t->{from} JOIN $u->{from} ON $on "
			  . pick('JOIN', 'LEFT JOIN')
			  . " $v->{from} ON $v->{as}.id = $u->{as}.id AND $also WHERE $filter";
		}),
	'guard by join' => sub {
		my ($t, $filter) = driver();
		my ($u, $v) = (source(qr/mixed|parcels/), source(qr/parcels/));
		my $on = spatial($u->{geom}, chance(0.5) ? $t->{geom} : query_geometry());

		return "SELECT $t->{as}.id, $u->{as}.id FROM $t->{from}, $u->{from}, $v->{from} WHERE "
		  . all_of($filter, $on, "$v->{as}.id = $u->{as}.id", "$v->{as}.ok", scalar_filter($v));
	},
	'join of partitions' => sub {
		my ($t, $filter) = driver(qr/split_parcels/);
		my $u = source(qr/split/);

		return "SELECT $t->{as}.id, $u->{as}.id FROM $t->{from} " . pick('JOIN', 'LEFT JOIN')
		  . " $u->{from} ON $t->{as}.region = $u->{as}.region AND " . condition($u, $t->{geom})
		  . " WHERE $filter";
	},
	'row lock' => sub {
		my $t = writable_source();
		return "SELECT id FROM $t->{from} WHERE " . condition($t) . ' FOR ' . pick('UPDATE', 'SHARE');
	},
	'UPDATE' => sub {
		my $t = writable_source();
		my $change = pick('visits = visits + 1', 'geom = ST_Reverse(geom)');

		return "UPDATE $t->{from} SET $change WHERE " . condition($t) . ' RETURNING id, visits';
	},
	'DELETE' => sub {
		my $u = writable_source();

		return "DELETE FROM $u->{from} WHERE " . condition($u) . ' RETURNING id' if chance(0.5);

		my ($t, $filter) = driver();

		return "DELETE FROM $u->{from} USING $t->{from} WHERE $filter AND "
		  . condition($u, $t->{geom}) . " RETURNING $u->{as}.id";
	});
my @forms = (sort(keys %forms), ('filter') x 4, ('nearest', 'inner join') x 2);

sub settings
{
	my ($form) = @_;
	my %settings = (
		random_page_cost => pick('4', '1.1'),
		max_parallel_workers_per_gather => '0');
	my $scan = $form =~ /join|DELETE/ && chance(0.3) ? 'join' : pick(qw(free any plain plain bitmap bitmap));

	$settings{enable_nestloop} = 'off' if $scan eq 'join';
	$settings{enable_seqscan} = 'off' if $scan !~ /free|join/;
	$settings{enable_bitmapscan} = 'off' if $scan eq 'plain';
	$settings{enable_indexscan} = 'off' if $scan eq 'bitmap';
	$settings{work_mem} = with('small work_mem', '64kB') if chance(0.25);
	$settings{enable_partitionwise_join} = 'on' if chance(0.8);
	$settings{"enable_$_"} = 'off' for grep { chance(0.15) } qw(hashjoin material memoize sort);

	# Workers are slow to start, so they go mostly to the forms that can share out our scans.
	# A lone worker without its leader would never be planned.
	if (chance($form =~ /^(filter|aggregate|set operation)$/ || $scan eq 'join' ? 0.2 : 0.02))
	{
		@settings{qw(max_parallel_workers_per_gather parallel_leader_participation)} =
		  @{ pick([qw(1 on)], [qw(2 off)]) };
		$settings{$_} = '0'
		  for qw(parallel_setup_cost parallel_tuple_cost min_parallel_table_scan_size
		  min_parallel_index_scan_size);
	}
	return \%settings;
}

# Every feature that a statement can be said to have.
sub features
{
	my %features = map { $_ => 1 } keys %forms, (map { $_->{feature} } @sources),
	  'generic plan', 'initplan', 'computed argument', 'inlined function', 'B-tree',
	  'compared distance', 'projection', 'SRID guard', 'validity guard', 'OR', 'NOT', 'two calls', 'small work_mem';
	my @features = sort keys %features;

	return @features;
}

# Returns a row for the table "cases", given its id and the number of probes.
sub generate
{
	my ($id, $probe_count) = @_;
	my $form = $forms[ $id % @forms ];

	%used = @arguments = ();
	($aliases, $generic, $probes) = (0, chance(0.2), $probe_count);

	my $statement = with($form, $forms{$form}->());
	my $settings = settings($form);

	return {
		id => $id,
		statement => $statement,
		arguments => @arguments ? '(' . join(', ', @arguments) . ')' : '',
		settings => $settings,
		features => [ sort keys %used ]
	};
}

1;
