# shellcheck shell=bash
# What the demo and the benchmark share: their Python package and its server.

need_python() {
	need_file "$PYTHON" python3
	need_python_module psycopg2 python3-psycopg2
}

# Failure is left for later to report: the data may be cached or loaded
# already, and the demo can do without.
try_install_data_tools() {
	need_command npm npm
	need_command ogr2ogr gdal-bin
	need_file /usr/include/geos_c.h libgeos-dev
	try_install_missing || say "Going on without them"
}

# Runs the module $1 of bench/rqbench.  Its temporary files go under WORK.
run_python() {
	PYTHONPATH=$ROOT/bench PYTHONUTF8=1 TMPDIR=${WORK:-${TMPDIR:-/tmp}} \
		"$PYTHON" -B -m "rqbench.$1" "${@:2}"
}

# Builds the extension and starts a cluster; each argument is a setting.
start_measured_cluster() {
	say "Building rqtree for $("$PG_CONFIG" --version)"
	build_extension >&2 || die "the build failed"
	say "Starting a throwaway cluster"
	# Neither autovacuum nor a checkpoint should run beside a measurement.
	start_cluster 'autovacuum = off' 'checkpoint_timeout = 1h' \
		'max_wal_size = 8GB' "$@"
}

# Builds release $1, and leaves in RQTREE_RELEASE_SETTINGS the settings that make
# a connection load that build.
stage_release() {
	local commit home=$WORK/release
	commit=$(awk -v version="$1" '$1 == version { print $3 }' "$ROOT/test/releases")
	[[ -n $commit ]] || die "\"$1\" is no release; test/releases lists them"
	: "${PG_CONFIG:=pg_config}" "${PG_BIN:=$("$PG_CONFIG" --bindir)}"
	say "Building rqtree $1"
	mkdir "$home"
	git -C "$ROOT" archive "$commit" | tar -x -C "$home"
	TREE=$home make_in_tree install DESTDIR="$home/stage" >&2 ||
		die "release $1 could not be built"
	chmod -R a+rX "$home"
	RQTREE_RELEASE_SETTINGS=$(staging_settings "$home/stage")
	export RQTREE_RELEASE_SETTINGS
}
