package classify

import "math/bits"

// GeoNetworking's headers, from ETSI EN 302 636-4-1, clause 9.
const (
	basicHeader, commonHeader = 4, 8 // bytes
	// What follows the basic header.
	nextCommon, nextSecured = 1, 2
	// What follows the extended header. Both kinds begin with the destination port.
	nextBTPA, nextBTPB = 1, 2
)

// extendedHeader is that header's length in bytes by the packet's type, for the
// types that have a payload: unicast, anycast, geobroadcast, and broadcast over hops.
var extendedHeader = [16]int{2: 48, 3: 44, 4: 44, 5: 28}

// btpPort returns the two bytes of a GeoNetworking packet's BTP destination port, or nil.
func btpPort(packet []byte) []byte {
	if len(packet) < basicHeader {
		return nil
	}
	common := packet[basicHeader:]
	switch packet[0] & 0x0f {
	case nextCommon:
	case nextSecured:
		common = securedPayload(common)
	default:
		return nil
	}
	if len(common) < commonHeader {
		return nil
	}
	next, extended := common[0]>>4, extendedHeader[common[1]>>4]
	if btp := after(common, commonHeader+extended); (next == nextBTPA || next == nextBTPB) && extended > 0 && len(btp) >= 2 {
		return btp[:2]
	}
	return nil
}

// securedPayload returns a secured message of ETSI TS 103 097 from its payload
// on, or nil if that is encrypted or absent. It checks no signature.
func securedPayload(b []byte) []byte {
	if len(b) > 0 && b[0] == 2 {
		return payloadOfVersion2(b[1:])
	}
	// Version 3 is IEEE 1609.2's data, in the octet encoding rules.
	const version, unsecured, signed, hasData = 3, 0x80, 0x81, 0x40
	if len(b) >= 4 && b[0] == version && b[1] == signed && b[3]&hasData != 0 { // b[2] names the hash
		b = b[4:]
	}
	if len(b) < 3 || b[0] != version || b[1] != unsecured {
		return nil
	}
	if length := b[2]; length >= 0x80 { // then it counts the bytes of the length
		return after(b, 3+int(length&0x7f))
	}
	return b[3:]
}

// payloadOfVersion2 skips the header fields, and the payload's type and length.
func payloadOfVersion2(b []byte) []byte {
	const unsecured, signed = 0, 1
	fields, b := lengthOfVersion2(b)
	if b = after(b, fields); len(b) == 0 || b[0] != unsecured && b[0] != signed {
		return nil
	}
	_, b = lengthOfVersion2(b[1:])
	return b
}

// lengthOfVersion2 reads a length, whose leading ones count the bytes that follow
// its first. No length within a frame needs more than one of those.
func lengthOfVersion2(b []byte) (length int, rest []byte) {
	if len(b) < 2 {
		return 0, nil
	}
	switch bits.LeadingZeros8(^b[0]) {
	case 0:
		return int(b[0]), b[1:]
	case 1:
		return int(b[0]&0x3f)<<8 | int(b[1]), b[2:]
	}
	return 0, nil
}
