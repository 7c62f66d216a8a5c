# shellcheck shell=bash
# A small Debian system with systemd, made once and kept in the cache. Source host.sh first.

debian_packages=(mmdebstrap squashfs-tools-ng uidmap git jq)

# need_debian sets debian_image, a squashfs of the host's release.
need_debian() {
	# shellcheck disable=SC2154 # cache is from host.sh
	debian_image=$cache/debian-$(declare -f make_debian | cksum | cut -d' ' -f1).squashfs
	mkdir -p "$cache"
	{
		flock 9
		if [[ ! -e $debian_image ]]; then
			need_packages "${debian_packages[@]}"
			say "making a Debian system in $cache (once)"
			make_debian "$debian_image.partial" || die "mmdebstrap failed; without root it needs user namespaces and a line in /etc/subuid"
			mv "$debian_image.partial" "$debian_image"
		fi
	} 9>"$cache/debian.lock"
}

# make_debian FILE builds the image. Its hooks do the work of a first boot, or
# switch it off, because that work is slow under emulation.
make_debian() {
	# shellcheck disable=SC1091,SC2016 # the host's file; mmdebstrap gives its hooks $1
	mmdebstrap --quiet --variant=apt --format=tar \
		--include=systemd-sysv,udev,dbus,kmod,procps,iproute2,iw,iputils-ping,wireless-regdb \
		--include=chrony,gpsd,network-manager,wpasupplicant \
		--dpkgopt=force-unsafe-io --dpkgopt='path-exclude=/usr/share/locale/*' \
		--customize-hook='rm "$1"/etc/dpkg/dpkg.cfg.d/99mmdebstrap' \
		--customize-hook='chroot "$1" systemctl -q disable NetworkManager wpa_supplicant chrony' \
		--customize-hook='chroot "$1" systemctl -q mask timers.target getty.target systemd-logind e2scrub_reap systemd-udev-trigger' \
		--customize-hook='touch "$1"/etc/.updated "$1"/var/.updated' \
		"$(. /etc/os-release && echo "$VERSION_CODENAME")" - | tar2sqfs --quiet --force --compressor lz4 "$1"
}
