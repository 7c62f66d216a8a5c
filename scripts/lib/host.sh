# shellcheck shell=bash
# What every script needs of the host: the checkout, the cache, Debian packages.

repo=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${CPSD_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/cpsd}
# ip, iw, gpsd and depmod are in sbin, which Debian keeps off a user's path.
PATH=$PATH:/usr/sbin:/sbin

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

# die MESSAGE ends the script with 125, which commands rarely return themselves.
die() {
	say "$@"
	exit 125
}

# missing_packages NAME... prints those that are not installed.
missing_packages() {
	local name installed
	installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
	for name; do
		grep -qxF "installed $name" <<<"$installed" || echo "$name"
	done
}

# need_packages NAME... installs those of the Debian packages that are missing.
# Nothing else in the scripts uses sudo.
need_packages() {
	command -v dpkg-query >/dev/null || die "this needs Debian, for its kernel and these packages: $*"
	[[ $(missing_packages "$@") ]] || return 0
	mkdir -p "$cache"
	{
		flock 9
		# Another script may have installed them while this one waited.
		local missing
		mapfile -t missing < <(missing_packages "$@")
		((${#missing[@]} == 0)) || install_packages "${missing[@]}" 9>&-
	} 9>"$cache/packages.lock"
}

install_packages() {
	local sudo=()
	((EUID == 0)) || sudo=(sudo)
	say "installing Debian packages${sudo:+ with sudo}: $*"
	if ((EUID != 0)) && ! { command -v sudo >/dev/null && sudo apt-get --version >/dev/null; }; then
		die "sudo is missing, or refused. As root, run: apt-get install --no-install-recommends $*"
	fi
	local apt=("${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Dpkg::Use-Pty=0)
	"${apt[@]}" update >&2 || say "apt-get update failed; trying with the existing lists"
	"${apt[@]}" install -y --no-install-recommends "$@" </dev/null >/dev/null || die "apt-get could not install: $*"
}

# private_apt PROGRAM DIR ARGUMENT... runs apt-get or apt-cache on package lists
# in DIR/apt. The host's lists may be stale or absent, and only root can update them.
private_apt() {
	"$1" -o "Dir::State::Lists=$2/apt/lists" -o "Dir::Cache=$2/apt" -o "APT::Sandbox::User=$(id -un)" "${@:3}"
}

# renew_lists DIR empties DIR, and fetches the lists for private_apt.
renew_lists() {
	rm -rf "$1"
	mkdir -p "$1/apt/lists/partial"
	private_apt apt-get "$1" -qq update >&2 || say "apt-get update failed; trying with the lists that it fetched"
}

need_go() {
	command -v go >/dev/null || die "Go is not on the path: install it from https://go.dev/dl/"
}

# build_programs DIR PACKAGE... puts static builds of this checkout's programs in DIR.
build_programs() {
	local dir=$1 built package
	shift
	need_go
	# Keep the programs between runs: Go then links only those that have changed.
	built=$cache/bin/$(cksum <<<"$repo" | cut -d' ' -f1)
	mkdir -p "$built" "$dir"
	(
		flock 9
		cd "$repo" && CGO_ENABLED=0 go build -buildvcs=false -ldflags='-s -w' -o "$built/" "$@" || exit
		for package; do cp "$built/${package##*/}" "$dir/" || exit; done
	) 9>"$built.lock" || die "the build failed"
}

# go_tool PACKAGE@VERSION ARGUMENT... runs a Go program that is not in our go.mod.
go_tool() {
	local package=${1%@*} dir=$cache/tools/${1##*/}
	[[ -x $dir/${package##*/} ]] || GOBIN=$dir go install -ldflags='-s -w' "$1"
	"$dir/${package##*/}" "${@:2}"
}
