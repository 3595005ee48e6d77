# shellcheck shell=bash
# Installs the programs and extensions that TAP tests try with rqtree.  None is
# required: a test skips itself where its tool is absent.

# Prints the Debian packages that the test $1 wants for PostgreSQL $2.  Some take
# too long to install for every run.
tool_packages() {
	case $1 in
	alembic) echo python3-alembic python3-geoalchemy2 python3-psycopg2 ;;
	django) echo python3-django python3-psycopg2 ;;
	hints) echo "postgresql-$2-pg-hint-plan" ;;
	partman | repack | timescaledb) echo "postgresql-$2-$1" ;;
	esac
	[[ -n ${RQTREE_LONG:-} ]] || return 0
	case $1 in
	coastlines | reduced) echo libmagics++-data ;;
	mapserver) echo mapserver-bin ;;
	pgrouting) echo "postgresql-$2-pgrouting" ;;
	qgis) echo python3-qgis qgis-providers ;;
	esac
}

is_offered() {
	[[ $(LC_ALL=C apt-cache policy "$1" 2>/dev/null) =~ Candidate:\ [0-9] ]]
}

# Whether installing the packages would upgrade a server or an extension of one.
# Upgrading a server restarts its clusters.
would_upgrade_postgres() {
	grep -qE '^Inst postgresql-[^ ]+ \[' <<<"$(LC_ALL=C apt-get install --simulate \
		--no-install-recommends --no-upgrade "$@" 2>/dev/null)"
}

# Installs what apt offers of the tools for the tests listed in $1.
install_tools() {
	local name package major absent=()

	[[ $PG_BIN =~ ^/usr/lib/postgresql/([0-9]+)/bin$ ]] && can_install || return 0
	major=${BASH_REMATCH[1]}
	for name in $1; do
		for package in $(tool_packages "$name" "$major"); do
			is_installed "$package" || absent+=("$package")
		done
	done
	((${#absent[@]} > 0)) || return 0

	# A tool that this release lacks must not cost an update on every run.
	is_offered postgresql-client || update_package_lists
	for package in "${absent[@]}"; do
		! is_offered "$package" || missing_packages+=("$package")
	done
	((${#missing_packages[@]} > 0)) || return 0

	update_package_lists
	if would_upgrade_postgres "${missing_packages[@]}"; then
		say "Not installing what would upgrade PostgreSQL: ${missing_packages[*]}"
		missing_packages=()
	fi
	try_install_missing || say "The tests of those tools will skip themselves"
}
