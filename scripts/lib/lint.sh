# shellcheck shell=bash
# The linters.  Each lint_* function runs at the top of a copy of the source.

need_linter() {
	case $1 in
	layers) need_file "$PYTHON" python3 ;;
	flake8) need_python_module flake8 flake8 ;;
	mypy)
		need_python_module mypy mypy
		need_file /usr/lib/python3/dist-packages/psycopg2-stubs python3-typeshed
		;;
	clang-tidy)
		need_command clang-tidy clang-tidy
		need_file /usr/include/geos_c.h libgeos-dev
		;;
	perlcritic) need_command perlcritic libperl-critic-perl ;;
	*) need_command "$1" "$1" ;;
	esac
}

# Lists, NUL-terminated, the files whose names match the regular expression $1
# or whose "#!" line matches $2.
sources_like() {
	local file first
	while IFS= read -r -d '' file; do
		if [[ $file =~ $1 ]]; then
			printf '%s\0' "$file"
		elif [[ -n ${2:-} && -x $file ]] && IFS= read -r first <"$file" &&
			[[ $first =~ ^#!.*$2 ]]; then
			printf '%s\0' "$file"
		fi
	done < <(find . -regex '\./\(build\|results\|output_iso\)' -prune -o \
		-type f -printf '%P\0' | sort -z)
}

# Runs a command on the files listed on standard input.  An empty list fails,
# so that a linter cannot pass by looking at nothing.
on_files() {
	local files
	mapfile -d '' files
	if ((${#files[@]} == 0)); then
		echo "no files to check" >&2
		return 1
	fi
	"$@" "${files[@]}"
}

lint_clang-format() {
	sources_like '\.[ch]$' | on_files clang-format --dry-run --Werror
}

clang_tidy_each() {
	# The static analyzer's budgets for a function, in its shallow and deep modes.
	local nodes=75000
	[[ -z ${RQTREE_LONG:-} ]] || nodes=225000
	printf '%s\0' "$@" |
		xargs -0 -P "$(nproc)" -I '{}' clang-tidy --quiet '{}' -- \
			-Xclang -analyzer-config -Xclang "max-nodes=$nodes" \
			-D_GNU_SOURCE -fwrapv -fno-strict-aliasing -Isrc -Itest/unit -Itest/fuzz \
			-isystem "$("$PG_CONFIG" --includedir-server)" 2>&1 |
		sed -E '/^[0-9]+ warnings? generated\.$/d'
}

lint_clang-tidy() {
	sources_like '^(src|bench|test/unit|test/fuzz|test/modules)/.*\.c$' | on_files clang_tidy_each
}

lint_layers() {
	"$PYTHON" scripts/check-layers
}

lint_shellcheck() {
	sources_like '\.sh$' '[/ ](ba)?sh' | on_files shellcheck
}

lint_flake8() {
	sources_like '\.py$' python | on_files "$PYTHON" -m flake8
}

lint_mypy() {
	sources_like '\.py$' python | on_files "$PYTHON" -m mypy --strict
}

lint_perlcritic() {
	sources_like '\.p[lm]$' perl | on_files perlcritic --quiet
}
