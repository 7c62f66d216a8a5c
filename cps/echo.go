package cps

import (
	"slices"
	"time"

	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// To a node whose clock is far ahead, every sealed beacon looks like a
// recording. Its neighbours echo its stamps, which no recording could, so that
// it takes their word on its clock.
const (
	// A stamp is echoed for echoTime, and counts for twice as long.
	echoTime  = 3 * time.Second
	maxEchoes = 2
)

// appendEchoes appends those of the newest sealed beacons from the future.
func (n *Node) appendEchoes(b []byte) []byte {
	for _, s := range slices.Backward(n.strangers) {
		if s.reason == OtherClock && s.late < -replayWindow/2 && n.now().Sub(s.at) < echoTime && len(b) < maxEchoes*wire.EchoBytes {
			b = wire.Echo{Nonce: s.header.Nonce, At: s.header.At}.Append(b)
		}
	}
	return b
}

// seal ends a beacon with its echoes and its tag, if there is a key.
func (n *Node) seal(beacon []byte) []byte {
	if !n.keys.Enabled() {
		return beacon
	}
	var echoes [maxEchoes * wire.EchoBytes]byte
	return n.keys.Seal(n.cfg.Address, wire.AppendSection(beacon, wire.KindEchoes, n.appendEchoes(echoes[:0])))
}

// sealBytes is the most that seal would add now.
func (n *Node) sealBytes() int {
	if !n.keys.Enabled() {
		return 0
	}
	var echoes [maxEchoes * wire.EchoBytes]byte
	return wire.SectionBytes + len(n.appendEchoes(echoes[:0])) + seal.Overhead
}

// echoed says whether a beacon's sections repeat a recent stamp of this node's.
func (n *Node) echoed(now unit.Instant, sections []byte) bool {
	s, err := wire.ParseSections(sections)
	if err != nil {
		return false
	}
	for b := range slices.Chunk(s.Echoes, wire.EchoBytes) {
		if e := wire.ParseEcho(b); e.Nonce == n.nonce && e.At <= now && e.At > now.Add(-2*echoTime) {
			return true
		}
	}
	return false
}
