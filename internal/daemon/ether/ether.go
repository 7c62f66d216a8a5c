// Package ether owns the layout of an Ethernet frame, which is the form in
// which the TAP device and the radios exchange frames with the daemon.
package ether

import (
	"encoding/binary"

	"cpsd/cps"
)

// HeaderBytes is the length of the destination, the source and the type.
const HeaderBytes = 14

// Broadcast is the address of all stations.
var Broadcast = cps.Address{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}

// Source returns the sender's address.
func Source(frame []byte) cps.Address { return cps.Address(frame[6:]) }

// Type returns a frame's EtherType.
func Type(frame []byte) uint16 { return binary.BigEndian.Uint16(frame[12:]) }

// IsGroup says whether a frame is a broadcast or a multicast.
func IsGroup(frame []byte) bool { return frame[0]&1 != 0 }

// IsBeacon says whether a frame has the type of beacons.
func IsBeacon(frame []byte) bool { return Type(frame) == cps.EtherType }

// AppendBeacon appends the frame that carries a beacon.
func AppendBeacon(b []byte, from cps.Address, payload []byte) []byte {
	return append(AppendBroadcast(b, from, cps.EtherType), payload...)
}

// AppendBroadcast appends the header of a broadcast.
func AppendBroadcast(b []byte, from cps.Address, etherType uint16) []byte {
	return binary.BigEndian.AppendUint16(append(append(b, Broadcast[:]...), from[:]...), etherType)
}
