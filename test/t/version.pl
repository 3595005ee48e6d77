# Every file that states the version states the control file's.

use strict;
use warnings FATAL => 'all';

use FindBin;
use JSON::PP qw(decode_json);
use PostgreSQL::Test::Utils;
use Test::More;

my $top = "$FindBin::RealBin/../..";

my ($version) = slurp_file("$top/rqtree.control") =~ /^default_version = '(.*)'/m;
like($version, qr/^\d+\.\d+\.\d+$/, 'the version has the form that PGXN needs');

# One script installs the first version, and a chain of others updates it.
my @scripts = map { m{/rqtree--(.*)\.sql$} } glob "$top/sql/rqtree--*.sql";
my @first = grep { !/--/ } @scripts;
my %next = map { split /--/ } grep { /--/ } @scripts;
is(scalar @first, 1, 'one script installs');

my $script = "sql/rqtree--$first[0].sql";
my $reached = $first[0];
$reached = delete $next{$reached} while exists $next{$reached};
is($reached, $version, 'the update scripts lead to the version');
is_deeply(\%next, {}, 'every update script is on the way');

my $meta = decode_json(slurp_file("$top/META.json"));
is($meta->{version}, $version, 'META.json: the distribution');
is($meta->{provides}{rqtree}{version}, $version, 'META.json: the extension');
is($meta->{provides}{rqtree}{file}, $script, 'META.json: the install script');

my ($packaged) = slurp_file("$top/debian/changelog") =~ /\Arqtree \((.*?)\)/;
is($packaged, $version, 'debian/changelog');

# Each changelog becomes a list of its versions and their items.
is_deeply(
	[ map { s/\s+/ /gr } grep { defined } slurp_file("$top/debian/changelog") =~ /^rqtree \((.*?)\)|^  \* (.*(?:\n    .*)*)/mg ],
	[ map { s/\s+/ /gr } grep { defined } slurp_file("$top/CHANGELOG.md") =~ /^## (.*)|^- (.*(?:\n  .*)*)/mg ],
	'the two changelogs agree');

# Such as "rqtree 1.2.3", and the names of the archive and the package.  A script's
# name has two hyphens, and may be that of an earlier version.
my %stated = map { $_ => 1 }
  map { slurp_file($_) =~ /rqtree[-_ ]v?(\d+\.\d+\.\d+)/g }
  glob "$top/*.md $top/docs/*.md $top/docs/design/*.md";
is_deeply([ sort keys %stated ], [$version], 'the documentation');

done_testing();
