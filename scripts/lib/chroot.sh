# shellcheck shell=bash
# Makes Debian chroots and runs commands in them, as root.
#
# Every mount is made in a namespace of its own, so none outlives its command
# and removing a chroot can never reach into this machine's files.

CHROOTS=$(realpath --canonicalize-missing "${RQTREE_CHROOTS:-/var/cache/rqtree}")
DOWNLOADS=${XDG_CACHE_HOME:-$HOME/.cache}/rqtree

debian_mirror() {
	# shellcheck disable=SC2016 # The field is apt's to expand.
	apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
		sed -n 1p
}

# Makes the chroot of release $1 unless it exists.  It gets its name, which is $2
# or else the release's, only when it is whole.
make_chroot() {
	local root=$CHROOTS/${2:-$1} mirror
	[[ ! -d $root ]] || return 0

	command -v apt-get >/dev/null || die "making a chroot needs apt-get"
	need_command debootstrap debootstrap
	install_missing
	[[ -n $(debian_mirror) ]] || update_package_lists
	mirror=$(debian_mirror)
	[[ -n $mirror ]] || die "apt's sources name no mirror of Debian"

	say "Making $root (this can take a few minutes)"
	rm -rf "$root.partial"
	quietly unshare --mount debootstrap --variant=minbase --include=ca-certificates \
		"$1" "$root.partial" "$mirror" || return
	# Installing a package must start no service, and need not wait for the disk.
	printf '#!/bin/sh\nexit 101\n' >"$root.partial/usr/sbin/policy-rc.d" &&
		chmod +x "$root.partial/usr/sbin/policy-rc.d" &&
		echo force-unsafe-io >"$root.partial/etc/dpkg/dpkg.cfg.d/unsafe-io" &&
		mv "$root.partial" "$root"
}

# Sets TREE to a new copy of the source, named $1, that chroots see as /src.
share_source() {
	local WORK=$CHROOTS/runs/$1
	rm -rf "$WORK"
	mkdir -p "$WORK"
	copy_tree
	copy_releases
}

# Runs inside the namespace.  Arguments: the root, the layers to overlay on it
# (or none), the source, the downloads, and the command.
enter_chroot() {
	local root=$1 layers=$2 source=$3 downloads=$4
	if [[ -n $layers ]]; then
		mount -t tmpfs tmpfs "$root"
		mkdir -m 755 "$root"/{upper,work,merged}
		mount -t overlay overlay \
			-o "lowerdir=$layers,upperdir=$root/upper,workdir=$root/work" "$root/merged"
		root+=/merged
	fi
	mkdir -p "$root/src" "$root/root/.cache/rqtree"
	cp --remove-destination /etc/resolv.conf "$root/etc/resolv.conf"
	mount -t proc proc "$root/proc"
	mount --rbind /dev "$root/dev"
	mount --bind "$source" "$root/src"
	[[ ! -d $downloads ]] || mount --bind "$downloads" "$root/root/.cache/rqtree"
	exec chroot "$root" /usr/bin/env --ignore-environment --chdir=/src HOME=/root \
		PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 ${COPT:+"COPT=$COPT"} \
		${RQTREE_SEED:+"RQTREE_SEED=$RQTREE_SEED"} \
		${RQTREE_LONG:+"RQTREE_LONG=$RQTREE_LONG"} \
		${RQTREE_DATA:+"RQTREE_DATA=$RQTREE_DATA"} \
		${RQTREE_ROUNDS:+"RQTREE_ROUNDS=$RQTREE_ROUNDS"} \
		${http_proxy:+"http_proxy=$http_proxy"} \
		${https_proxy:+"https_proxy=$https_proxy"} "${@:5}"
}

in_namespace() {
	unshare --mount --propagation private bash -euc \
		"$(declare -f enter_chroot); enter_chroot \"\$@\"" "$0" \
		"$1" "$2" "$TREE" "$DOWNLOADS" "${@:3}"
}

# Runs a command in the chroot of release $1.
in_chroot() {
	in_namespace "$CHROOTS/$1" '' "${@:2}"
}

# Runs a command in the union of the releases listed in $1, the first on top,
# and forgets what it writes.  RQTREE_THROWAWAY tells the command so.
in_throwaway_chroot() {
	local release layers=
	for release in $1; do
		layers+=${layers:+:}$CHROOTS/$release
	done
	mkdir -p "$CHROOTS/throwaway" &&
		in_namespace "$CHROOTS/throwaway" "$layers" RQTREE_THROWAWAY=1 "${@:2}"
}
