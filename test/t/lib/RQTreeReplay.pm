# Gives a copy of a server its WAL up to a chosen record and no further.
package RQTreeReplay;

use strict;
use warnings FATAL => 'all';

use Carp;
use Exporter qw(import);
use Fcntl qw(O_WRONLY SEEK_SET);
use List::Util qw(min);
use PostgreSQL::Test::Utils;

our @EXPORT_OK = qw(ship_wal);

# initdb's default.
my $segment_size = 16 << 20;

# Copies the bytes between two WAL positions, given as numbers.  Zeros follow
# them, which recovery takes for the end of the WAL, and a standby reads again.
sub ship_wal
{
	my ($source, $target, $from, $to) = @_;

	while ($from < $to)
	{
		my $offset = $from % $segment_size;
		my $length = min($to - $from, $segment_size - $offset);
		my $name = sprintf '/pg_wal/%08X%08X%08X', 1, $from >> 32,
		  ($from & 0xFFFF_FFFF) / $segment_size;
		my $path = $target->data_dir . $name;

		open my $in, '<:raw', $source->data_dir . $name or croak "$name: $!";
		sysseek $in, $offset, SEEK_SET;
		sysread($in, my $bytes, $length) == $length or croak "$name: $!";
		close $in;

		# A segment must have its full size when the server first sees it.
		if (!-e $path)
		{
			append_to_file("$path.new", '');
			truncate "$path.new", $segment_size or croak "$path: $!";
			rename "$path.new", $path or croak "$path: $!";
		}
		sysopen my $out, $path, O_WRONLY or croak "$path: $!";
		sysseek $out, $offset, SEEK_SET;
		syswrite($out, $bytes) == $length or croak "$path: $!";
		close $out;
		$from += $length;
	}
	return;
}

1;
