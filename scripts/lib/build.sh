# shellcheck shell=bash
# Builds a copy of the source and stages the extension under WORK, so that
# neither the checkout nor the system's PostgreSQL is written to.

# Lists the source files, NUL-terminated.  Without git, build products are told
# by their names.
list_sources() {
	local file
	if [[ -e .git ]] && git rev-parse --git-dir &>/dev/null; then
		git ls-files -z --cached --others --exclude-standard | sort -zu |
			while IFS= read -r -d '' file; do
				[[ ! -e $file ]] || printf '%s\0' "$file"
			done
	else
		find . \( -name .git -o -name __pycache__ -o -name .mypy_cache \
			-o -path ./build -o -path ./log -o -path ./results \
			-o -path ./output_iso -o -path ./tmp_check -o -path './regression.*' \
			-o -name '*.o' -o -name '*.so' -o -name '*.bc' \) -prune \
			-o ! -type d -print0
	fi
}

# Sets TREE to a copy of the source that every user can read.
copy_tree() {
	TREE=$WORK/tree
	mkdir "$TREE"
	(cd "$ROOT" && list_sources | tar --create --null --files-from=-) |
		tar --extract --no-same-owner --directory="$TREE"
	chmod -R a+rX "$TREE"
}

# Gives TREE, which has no history, the source of each release, as
# build/release-VERSION.tar.  A line of test/releases has a release's version, its
# format and its commit.  ROOT may itself be such a copy.
copy_releases() {
	local version commit archive
	mkdir -p "$TREE/build"
	while read -r version _ commit; do
		archive=build/release-$version.tar
		if [[ -e $ROOT/.git ]]; then
			git -C "$ROOT" archive --format=tar "$commit" >"$TREE/$archive" 2>/dev/null ||
				rm "$TREE/$archive"
		elif [[ -e $ROOT/$archive ]]; then
			cp "$ROOT/$archive" "$TREE/$archive"
		fi
	done <"$ROOT/test/releases"
	chmod -R a+rX "$TREE/build"
}

make_in_tree() {
	make --directory="$TREE" --no-print-directory --silent --jobs="$(nproc)" \
		PG_CONFIG="$PG_CONFIG" "$@"
}

# Prints the settings that make a server find the extension staged in $1.
staging_settings() {
	local known
	known=$("$PG_BIN/postgres" --describe-config | cut -f 1)
	echo "dynamic_library_path = '$1$("$PG_CONFIG" --pkglibdir):\$libdir'"
	if grep -qx extension_control_path <<<"$known"; then
		echo "extension_control_path = '$1$("$PG_CONFIG" --sharedir):\$system'"
	elif grep -qx extension_destdir <<<"$known"; then
		echo "extension_destdir = '$1'"
	else
		die "the server in $PG_BIN can load only installed extensions;" \
			"use a Debian or Ubuntu build, or PostgreSQL 18 or later"
	fi
}

# Builds with the given make arguments and stages the result.  Sets
# STAGING_CONF to a file of the settings that a server needs to find it.
build_extension() {
	STAGING_CONF=$WORK/staging.conf
	staging_settings "$WORK/stage" >"$STAGING_CONF"
	make_in_tree "$@" &&
		make_in_tree install DESTDIR="$WORK/stage" "$@" &&
		chmod -R a+rX "$WORK/stage" "$STAGING_CONF"
}
