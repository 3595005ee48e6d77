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

my $script = "sql/rqtree--$version.sql";
ok(-f "$top/$script", 'the install script is named for it');

my $meta = decode_json(slurp_file("$top/META.json"));
is($meta->{version}, $version, 'META.json: the distribution');
is($meta->{provides}{rqtree}{version}, $version, 'META.json: the extension');
is($meta->{provides}{rqtree}{file}, $script, 'META.json: the install script');

my ($packaged) = slurp_file("$top/debian/changelog") =~ /\Arqtree \((.*?)\)/;
is($packaged, $version, 'debian/changelog');

# Such as "rqtree 1.2.3", and the names of the archive, script and package.
my %stated = map { $_ => 1 }
  map { slurp_file($_) =~ /rqtree[-_ ]+v?(\d+\.\d+\.\d+)/g }
  glob "$top/*.md $top/docs/*.md";
is_deeply([ sort keys %stated ], [$version], 'the documentation');

done_testing();
