# scripts/package lays the files out in root/ and runs nfpm beside it.
name: cpsd
arch: ${CPSD_ARCH}
version: ${CPSD_VERSION}
version_schema: none
section: net
priority: optional
maintainer: ${CPSD_MAINTAINER}
description: |-
  vehicle-to-vehicle broadcast with a reliability you can name
  cpsd puts a Wi-Fi card into 802.11 OCB mode, reads positions from gpsd, and
  lets frames onto the air only in the TDMA slots that Cyber-Physical
  Scheduling grants. cpsctl queries and diagnoses it, and cpssim simulates it.
depends:
  - systemd | systemd-standalone-sysusers
recommends:
  - iproute2
  - iw
  - wireless-regdb
suggests:
  - chrony
  - gpsd
contents:
  - {src: root/usr, dst: /usr, type: tree}
  - {src: root/etc/cpsd/cpsd.toml, dst: /etc/cpsd/cpsd.toml, type: config}
scripts:
  postinstall: postinst
  preremove: prerm
  postremove: postrm
