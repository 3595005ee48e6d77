# shellcheck shell=bash
# Builds the fuzz targets in the copy of the source, and runs them.

# The sanitizers' runtime is a package of its own, for each version of clang.
require_fuzzer() {
	local major
	need_command clang clang
	install_missing
	major=$(clang -dumpversion)
	clang -fsanitize=fuzzer,address -x c -o /dev/null - 2>/dev/null \
		<<<'int LLVMFuzzerTestOneInput(void) { return 0; }' ||
		missing_packages+=("libclang-rt-${major%%.*}-dev")
	install_missing
}

build_fuzz_targets() {
	make_in_tree WERROR=1 "${@/#/build/fuzz/bin/}"
}

# Fuzzes target $1, with any further arguments for libFuzzer, and prints its
# figures.  After a fault, the input and the program are left in log/fuzz/.
run_fuzz_target() {
	local name=$1 dir=$WORK/fuzz-$1 status=0
	mkdir -p "$dir/corpus" "$dir/found"
	RQTREE_CORPUS=$dir/corpus nice "$TREE/build/fuzz/bin/$name" \
		-seed="${RQTREE_SEED:-1}" -timeout=60 -artifact_prefix="$dir/found/" \
		"${@:2}" "$dir/corpus" &>"$dir/found/output" || status=$?
	if ((status == 0)); then
		echo "$name: RQTREE_SEED=${RQTREE_SEED:-1} $(grep DONE "$dir/found/output")"
	else
		grep -vE '^#[0-9]+\s+(NEW|REDUCE|pulse)' "$dir/found/output" | tail -n 60
		cp "$TREE/build/fuzz/bin/$name" "$dir/found/"
		keep "$dir/found" "log/fuzz/$name"
	fi
	return "$status"
}
