# shellcheck shell=bash
# Builds a server with assertions from Debian's source package, and runs servers
# under Valgrind.

# The servers' user must be able to reach the build, so root does not keep it at home.
if is_root; then
	DEBUG_SERVERS=${RQTREE_SERVERS:-/var/cache/rqtree/servers}
else
	DEBUG_SERVERS=${RQTREE_SERVERS:-${XDG_CACHE_HOME:-$HOME/.cache}/rqtree/servers}
fi

# Builds the source in the current directory and installs it in $1.  USE_VALGRIND
# tells Valgrind of each palloc and buffer pin, and costs little without it.
compile_debug_server() {
	./configure --prefix="$1" --enable-cassert --enable-debug --without-readline \
		--without-zlib --without-icu --with-system-tzdata=/usr/share/zoneinfo \
		CFLAGS='-O1 -g1' CPPFLAGS=-DUSE_VALGRIND &&
		make --jobs="$(nproc)" world-bin && make install-world-bin &&
		make --directory=src/test/perl install enable_tap_tests=yes &&
		cp src/tools/valgrind.supp "$1"
}

build_debug_server() {
	local package=$1 prefix=$2
	need_command dpkg-source dpkg-dev
	need_command bison bison
	need_command flex flex
	need_file /usr/include/valgrind/memcheck.h valgrind
	install_missing
	say "Building $prefix (this can take ten minutes)"
	rm -rf "$prefix"
	mkdir "$WORK/server-source"
	(
		umask 022
		unset COPT
		cd "$WORK/server-source" && quietly fetch_source_package "$package" &&
			cd "$package"-*/ && quietly compile_debug_server "$prefix"
	) || die "could not build a server from the source package $package"
	rm -rf "$WORK/server-source"
}

# Replaces PG_CONFIG's server with one of the same major version that has
# assertions, and lends it the installed PostGIS.  The build is kept for later runs.
use_debug_server() {
	local major prefix debug_config
	major=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
	# Unless the prefix contains "postgres", Debian's makefiles install over the
	# system's own libraries.
	prefix=$(realpath --canonicalize-missing "$DEBUG_SERVERS")/postgresql-$major
	debug_config=$prefix/bin/pg_config
	# The suppressions are installed last, so they mark a whole build.
	[[ -e $prefix/valgrind.supp ]] || build_debug_server "postgresql-$major" "$prefix"

	ln -sf "$("$PG_CONFIG" --pkglibdir)"/postgis*.so "$("$debug_config" --pkglibdir)"
	ln -sf "$("$PG_CONFIG" --sharedir)"/extension/postgis* "$("$debug_config" --sharedir)/extension"
	PG_BIN=$prefix/bin
	export PG_CONFIG=$debug_config PATH=$PG_BIN:$PATH
	say "Using $("$PG_CONFIG" --version), with assertions"
}

# Makes start_cluster run the server under Valgrind, which writes a log for each
# process to VALGRIND_LOGS.  The caller has called use_debug_server.
use_valgrind() {
	VALGRIND_LOGS=$WORK/valgrind
	make_server_dir "$VALGRIND_LOGS"
	SERVER_PROGRAM=$WORK/postgres-under-valgrind
	{
		echo '#!/usr/bin/env bash'
		printf '%q ' exec valgrind --quiet --leak-check=no --num-callers=30 \
			--suppressions="$PG_BIN/../valgrind.supp" --suppressions="$TREE/test/valgrind.supp" \
			--log-file="$VALGRIND_LOGS/%p.log" \
			--error-markers=VALGRIND-ERROR,END "$PG_BIN/postgres"
		echo '"$@"'
	} >"$SERVER_PROGRAM"
	chmod a+rx "$SERVER_PROGRAM"
}

# Fails, and prints the reports, if Valgrind found an error or watched no process.
valgrind_is_silent() {
	local logs
	if ! compgen -G "$VALGRIND_LOGS/*.log" >/dev/null; then
		echo "no process ran under Valgrind" >&2
		return 1
	fi
	mapfile -t logs < <(grep -l VALGRIND-ERROR "$VALGRIND_LOGS"/*.log)
	((${#logs[@]} > 0)) || return 0
	head -n 200 "${logs[@]}"
	find "$VALGRIND_LOGS" -type f -empty -delete
	keep "$VALGRIND_LOGS" log/valgrind
	return 1
}
