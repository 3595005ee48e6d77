# shellcheck shell=bash
# Finds PostgreSQL and installs the Debian packages that are missing.
#
# The need_* functions only note what is missing; install_missing fetches it.

# Debian's Python packages are visible only to Debian's interpreter.
PYTHON=/usr/bin/python3
# While this file exists, installing a server creates no "main" cluster.
NO_CLUSTER_FILE=/etc/postgresql-common/createcluster.d/rqtree-install.conf

missing_packages=()
package_lists_fresh=false

as_root() {
	if is_root; then
		"$@"
	else
		sudo "$@"
	fi
}

# Whether this machine and user can install packages at all.
can_install() {
	command -v apt-get >/dev/null && { is_root || command -v sudo >/dev/null; }
}

# A source that cannot be reached is no reason to stop: the installation that
# follows fails if it mattered.
update_package_lists() {
	$package_lists_fresh && return
	say "Updating the package lists"
	quietly as_root apt-get update -o Acquire::Retries=0 \
		-o Acquire::http::Timeout=15 || true
	package_lists_fresh=true
}

is_installed() {
	[[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>&1) == installed ]]
}

need_command() {
	command -v "$1" >/dev/null || missing_packages+=("$2")
}

need_file() {
	[[ -e $1 ]] || missing_packages+=("$2")
}

need_perl_module() {
	perl "-M$1" -e1 2>/dev/null || missing_packages+=("$2")
}

need_python_module() {
	"$PYTHON" -c "import $1" 2>/dev/null || missing_packages+=("$2")
}

allow_main_cluster() {
	[[ ! -e $NO_CLUSTER_FILE ]] || as_root rm -f "$NO_CLUSTER_FILE"
}

# Installs what was noted as missing, and fails if it cannot.
try_install_missing() {
	local packages=("${missing_packages[@]}") status=0
	missing_packages=()
	((${#packages[@]} > 0)) || return 0
	if ! can_install; then
		say "Missing, and installing needs apt-get and root or sudo: ${packages[*]}"
		return 1
	fi

	update_package_lists
	say "Installing ${packages[*]} (this can take a few minutes)"
	at_exit allow_main_cluster
	as_root mkdir -p "${NO_CLUSTER_FILE%/*}" || return
	echo 'create_main_cluster = false' |
		as_root tee "$NO_CLUSTER_FILE" >/dev/null || return
	# Neither an upgrade nor needrestart may restart a running server.
	quietly as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
		apt-get install --yes --no-install-recommends --no-upgrade --no-remove \
		-o DPkg::Lock::Timeout=120 "${packages[@]}" || status=$?
	allow_main_cluster
	return "$status"
}

install_missing() {
	try_install_missing || die "could not install the missing packages"
}

# Unpacks the newest version of the source package $1 that the mirror has, in
# the current directory.  Further arguments go to "apt-get source".  The package
# lists are private, so the machine needs no "deb-src" line.
fetch_source_package() {
	local version options=(-o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
		-o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD/cache")
	mkdir -p lists/partial cache
	# shellcheck disable=SC2016 # The fields are apt's to expand.
	apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) $(COMPONENT)' \
		'Identifier: Packages' 'Origin: Debian' | sort -u >sources.list
	apt-get "${options[@]}" update || return
	for version in $(apt-cache "${options[@]}" showsrc --only-source "$1" |
		sed -n 's/^Version: //p' | sort -urV); do
		apt-get "${options[@]}" source --only-source "${@:2}" "$1=$version" && return
	done
	return 1
}

# Sets PG_BIN to the programs of PG_CONFIG's server, or else of the one on
# PATH, the newest one installed, or the one the distribution would install.
choose_postgres() {
	local server major

	if [[ -n ${PG_CONFIG:-} ]]; then
		PG_BIN=$("$PG_CONFIG" --bindir 2>/dev/null) || true
		[[ -n $PG_BIN ]] ||
			die "PG_CONFIG is \"$PG_CONFIG\", which is not a working pg_config"
		return
	fi
	PG_BIN=$(pg_config --bindir 2>/dev/null) && [[ -x $PG_BIN/postgres ]] && return

	server=$(compgen -G '/usr/lib/postgresql/*/bin/postgres' | sort -V | tail -n 1) || true
	if [[ -n $server ]]; then
		PG_BIN=${server%/*}
		return
	fi

	can_install ||
		die "PostgreSQL is missing, and installing it needs apt-get and root or sudo"
	update_package_lists
	major=$(LC_ALL=C apt-cache depends postgresql 2>/dev/null |
		sed -n 's/.*Depends: postgresql-\([0-9]*\)$/\1/p') || true
	[[ -n $major ]] || die "PostgreSQL is missing, and apt offers no package of it"
	PG_BIN=/usr/lib/postgresql/$major/bin
}

# Installs a compiler, PostgreSQL, its headers and PostGIS, with anything noted
# earlier.  Sets PG_CONFIG and PG_BIN, and puts PG_BIN first on PATH.
require_postgres() {
	local major

	choose_postgres
	need_command make make
	need_command gcc gcc
	need_file /usr/include/stdio.h libc6-dev
	if [[ $PG_BIN =~ ^/usr/lib/postgresql/([0-9]+)/bin$ ]]; then
		major=${BASH_REMATCH[1]}
		need_file "$PG_BIN/postgres" "postgresql-$major"
		need_file "/usr/include/postgresql/$major/server/postgres.h" \
			"postgresql-server-dev-$major"
		need_file "/usr/lib/postgresql/$major/lib/postgis-3.so" \
			"postgresql-$major-postgis-3"
		need_file "/usr/share/postgresql/$major/extension/postgis.control" \
			"postgresql-$major-postgis-3-scripts"
	fi
	install_missing

	export PG_CONFIG=$PG_BIN/pg_config PATH=$PG_BIN:$PATH
	[[ -x $PG_BIN/postgres ]] || die "there is no PostgreSQL server in $PG_BIN"
	[[ -e $("$PG_CONFIG" --sharedir)/extension/postgis.control ]] ||
		die "PostGIS is not installed for the server in $PG_BIN"
}
