# Measures the memory of a server process, as Linux reports it.
package RQTreeMemory;

use strict;
use warnings FATAL => 'all';

use Exporter qw(import);
use RQTreeTest qw(sql);

our @EXPORT_OK = qw(why_unmeasurable measure);

# Returns the reason to skip a test of memory, or nothing.
sub why_unmeasurable
{
	return -e '/proc/self/status' && !$ENV{ASAN_OPTIONS}
	  ? ''
	  : 'memory is measured on Linux, and without sanitizers';
}

# Runs a rehearsal, which loads code and fills caches, and then a statement, in one new
# session.  Returns the statement's output, and by how many bytes the process's peak then
# exceeds the size that it had after the rehearsal ("over_size") and its peak until then
# ("over_peak").  Both count the shared buffers that the process has touched.
sub measure
{
	my ($node, $rehearsal, $statement) = @_;
	my $reading = q{SELECT 'memory', substring(s FROM 'VmRSS:\s*(\d+)'), substring(s FROM 'VmHWM:\s*(\d+)')
		FROM pg_read_file('/proc/self/status', 0, 1e5::int, true) s};
	my ($size, $peak, $output, $final) =
	  sql($node, "$rehearsal; $reading; $statement; $reading") =~
	  /^memory\|(\d*)\|(\d*)\n(.*?)\n?^memory\|\d*\|(\d*)\z/ms
	  or die 'the readings of memory are missing';

	return {output => $output} if $final eq '';
	return {
		output => $output,
		over_size => 1024 * ($final - $size),
		over_peak => 1024 * ($final - $peak)
	};
}

1;
