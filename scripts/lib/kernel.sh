# shellcheck shell=bash
# Debian's kernel for QEMU, unpacked into the cache and never installed.
# Source host.sh first.

vm_packages=(qemu-system-x86 busybox-static kmod cpio xz-utils iproute2 iw gpsd iputils-ping iperf3 procps)

# need_kernel sets kernel_dir, kernel_image and kernel_release. The directory
# holds lib/modules/RELEASE and lib/firmware (the regulatory database).
need_kernel() {
	[[ $(uname -m) == x86_64 ]] || die "the virtual machine needs an x86-64 host: use --native here"
	need_packages "${vm_packages[@]}"
	# The name has a checksum of unpack_kernel, so that a change to it renews the cache.
	# shellcheck disable=SC2154 # cache is from host.sh
	kernel_dir=$cache/kernel-$(declare -f unpack_kernel | cksum | cut -d' ' -f1)
	kernel_image=$kernel_dir/image
	mkdir -p "$cache"
	{
		flock 9
		[[ -d $kernel_dir ]] || fetch_kernel
		[[ -e $kernel_image ]] || decompress_kernel
	} 9>"$cache/kernel.lock"
	kernel_release=$(ls "$kernel_dir/lib/modules")
}

fetch_kernel() {
	local work=$cache/kernel.partial image
	say "fetching Debian's kernel into $cache (once)"
	renew_lists "$work"
	mkdir "$work/root"
	image=$(private_apt apt-cache "$work" depends linux-image-amd64 | awk '/Depends: linux-image-/ && !n++ {print $2}')
	[[ $image ]] || die "apt knows no linux-image-amd64: check the network, and that its sources include Debian's main"
	(cd "$work" && private_apt apt-get "$work" -qq download "$image" wireless-regdb >&2) || die "could not download $image"
	unpack_kernel "$work" "${image#linux-image-}" || die "could not unpack $image in $work"
	mv "$work/kernel" "$kernel_dir"
	rm -rf "$work"
}

# unpack_kernel WORK RELEASE unpacks the kernel without the drivers of hardware
# that QEMU lacks, which are four fifths of the package.
unpack_kernel() (
	cd "$1" || exit
	dpkg-deb --fsys-tarfile linux-image-*.deb | tar -x -C root --wildcards \
		'./boot/vmlinuz-*' '*/modules.builtin*' '*/modules.order' \
		'*/kernel/'{net,fs,lib,crypto,arch}'/*' '*/kernel/drivers/'{virtio,block}'/*' \
		'*/'{mac80211_hwsim,virtio_console,tun,veth,dummy}'.ko*' &&
		dpkg-deb -x wireless-regdb_*.deb root &&
		mkdir -p kernel/lib/{modules,firmware} &&
		mv root/boot/vmlinuz-* kernel/vmlinuz &&
		mv "$(find root -type d -path "*/modules/$2")" kernel/lib/modules/ &&
		cp "$(find root -name regulatory.db-debian)" kernel/lib/firmware/regulatory.db &&
		cp "$(find root -name regulatory.db.p7s-debian)" kernel/lib/firmware/regulatory.db.p7s &&
		depmod -b kernel "$2"
)

# decompress_kernel unpacks the kernel on the host, which saves six seconds at each
# emulated boot. A kernel that is not packed with xz is left to unpack itself.
decompress_kernel() {
	local packed=$kernel_dir/vmlinuz offset
	offset=$(LC_ALL=C grep -aboP '\xfd7zXZ\x00' "$packed" | awk -F: 'NR == 1 {print $1}') || true
	xz -qdc --single-stream < <(tail -c "+$((offset + 1))" "$packed") >"$kernel_image.partial" 2>/dev/null ||
		cp "$packed" "$kernel_image.partial"
	mv "$kernel_image.partial" "$kernel_image"
}

# stage_initramfs DIR MODULE... lays out busybox and the modules, with all they
# depend on. /modules/order lists them in the order in which to load them.
stage_initramfs() {
	local dir=$1 file name
	shift
	mkdir -p "$dir"/{bin,modules,proc,sys,dev}
	cp /bin/busybox "$dir/bin/"
	modprobe -C /dev/null -d "$kernel_dir" -S "$kernel_release" --show-depends -a "$@" |
		awk '$1 == "insmod" && !seen[$2]++ {print $2}' | while read -r file; do
		name=$(basename "$file" .xz)
		xz -dcf "$file" >"$dir/modules/$name"
		echo "/modules/$name"
	done >"$dir/modules/order"
}

# pack_initramfs DIR FILE
pack_initramfs() { (cd "$1" && find . | cpio --quiet -o -H newc -R 0:0) >"$2"; }

# kvm_works says whether a kernel really boots under KVM: nested hosts may offer a
# /dev/kvm on which guests hang. The answer is kept until the host reboots.
kvm_works() {
	[[ ! ${CPSD_NO_KVM:-} && -r /dev/kvm && -w /dev/kvm ]] || return 1
	local verdict console
	verdict=$cache/kvm-$(</proc/sys/kernel/random/boot_id)
	{
		flock 9
		if [[ ! -s $verdict ]]; then
			console=$(timeout 8 qemu-system-x86_64 -accel kvm -cpu host -m 256 -nodefaults -display none -no-reboot \
				-serial stdio -kernel "$kernel_image" -append 'console=ttyS0 quiet panic=-1' </dev/null 2>&1 || true)
			if [[ $console == *'Unable to mount root'* ]]; then echo yes; else echo no; fi >"$verdict"
		fi
	} 9>"$cache/kvm.lock"
	[[ $(<"$verdict") == yes ]]
}
