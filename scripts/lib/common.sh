# shellcheck shell=bash
# What every command starts from: messages, a clean environment, a scratch
# directory, and clean-up however the command ends.  Loads the other libraries.

set -euo pipefail

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
WORK=
exit_hooks=()

say() {
	printf '==> %s\n' "$*" >&2
}

die() {
	printf '%s: %s\n' "$0" "$*" >&2
	exit 1
}

usage_error() {
	printf '%s: %s\nTry "%s --help".\n' "$0" "$*" "$0" >&2
	exit 2
}

is_root() {
	((EUID == 0))
}

# Runs a command, and shows its output only if it fails.
quietly() {
	local output status=0
	output=$("$@" 2>&1) || status=$?
	((status == 0)) || printf '%s\n' "$output" >&2
	return "$status"
}

# Copies the file or directory $1, if it exists, to $2 in the checkout.
keep() {
	local top=$ROOT/${2%%/*}
	[[ -e $1 ]] || return 0
	rm -rf "${ROOT:?}/$2"
	mkdir -p "$(dirname "$ROOT/$2")" && cp -R "$1" "$ROOT/$2" || return 0
	if is_root; then
		chown -hR --reference="$ROOT" "$top"
	fi
	say "Kept $2"
}

# Registers a function to run on exit.  The last one registered runs first.
at_exit() {
	exit_hooks=("$1" "${exit_hooks[@]}")
}

run_exit_hooks() {
	local hook
	trap '' INT TERM HUP PIPE
	for hook in "${exit_hooks[@]}"; do
		"$hook" || true
	done
}

trap run_exit_hooks EXIT
trap 'exit 129' HUP
trap 'exit 130' INT
trap 'exit 143' TERM

# Drops the variables that point clients at the user's own server.  PG_CONFIG
# and PG_TEST_* have an underscore after PG; libpq's variables do not.
forget_pg_environment() {
	local name
	for name in $(compgen -e); do
		[[ $name != PG[A-Z]* ]] || unset "$name"
	done
	export PSQLRC=/dev/null
}

remove_work_dir() {
	cd / && rm -rf "$WORK"
}

# Makes WORK, which the servers' user must be able to reach.  Sockets live
# under it, and a socket's path may have only about a hundred bytes.
make_work_dir() {
	local base=${TMPDIR:-/tmp}
	if [[ ! $base =~ ^/[A-Za-z0-9/._-]{0,40}$ ]] ||
		! (cd / && as_server_user test -x "$base"); then
		base=/tmp
	fi
	WORK=$(mktemp -d "$base/rqtree.XXXXXX")
	at_exit remove_work_dir
	chmod 755 "$WORK"
}

# shellcheck source=scripts/lib/packages.sh
source "$ROOT/scripts/lib/packages.sh"
# shellcheck source=scripts/lib/build.sh
source "$ROOT/scripts/lib/build.sh"
# shellcheck source=scripts/lib/cluster.sh
source "$ROOT/scripts/lib/cluster.sh"
