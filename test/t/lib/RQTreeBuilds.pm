# Builds what a test needs besides the extension under test: another build of it,
# or a library of test/modules.
package RQTreeBuilds;

use strict;
use warnings FATAL => 'all';

use Cwd qw(abs_path);
use Exporter qw(import);
use File::Basename qw(dirname);
use PostgreSQL::Test::Utils qw(run_command system_or_bail);

our @EXPORT_OK = qw(top_folder build_module build_extension staging_settings);

my $top = abs_path(dirname(__FILE__) . '/../../..');

sub top_folder { return $top; }

sub output_of
{
	my @command = @_;
	return (run_command(\@command))[0];
}

# The compiler needs no sanitizer's runtime, and make none of an outer make's state.
sub compile
{
	my @command = @_;

	delete local @ENV{qw(LD_PRELOAD MAKEFLAGS MAKELEVEL PG_CONFIG)};
	system_or_bail(@command);
	return;
}

# Compiles test/modules/NAME.c, and returns the path of the library.
sub build_module
{
	my ($name) = @_;
	my $library = abs_path(PostgreSQL::Test::Utils::tempdir) . "/$name.so";

	compile('cc', '-O2', '-shared', '-fPIC', '-D_GNU_SOURCE', "-I$top/src",
		'-I' . output_of('pg_config', '--includedir-server'),
		"$top/test/modules/$name.c", '-o', $library);
	return $library;
}

# Builds the source in a folder with some options of the compiler, and stages it in another.
sub build_extension
{
	my ($source, $stage, $options) = @_;

	compile('make', "--directory=$source", '--silent', '--jobs=2', "COPT=$options", 'install',
		"DESTDIR=$stage");
	return;
}

# Returns the settings that make a server prefer the extension staged in $stage,
# or nothing if the server has none.
sub staging_settings
{
	my ($stage) = @_;
	my $known = output_of('postgres', '--describe-config');
	my ($share, $lib) = split /\n/, output_of('pg_config', '--sharedir', '--pkglibdir');
	my $libraries = "dynamic_library_path = '$stage$lib:\$libdir'\n";

	return "${libraries}extension_control_path = '$stage$share:\$system'\n"
	  if $known =~ /^extension_control_path\t/m;
	return "${libraries}extension_destdir = '$stage'\n" if $known =~ /^extension_destdir\t/m;
	return;
}

1;
