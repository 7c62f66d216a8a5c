package admission

import (
	"slices"

	"cpsd/cps/internal/reject"
	"cpsd/cps/internal/seal"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Header returns the header of our own beacon that is sent at a time.
func (c *Checker) Header(at unit.Instant) wire.Header {
	h := c.options.Header
	h.At, h.Sealed = at, c.keys.Enabled()
	return h
}

// Seal ends our own beacon, which has the given stamp: with its clock section if it
// needs one, and with its echoes and its tag if there is a key.
func (c *Checker) Seal(now, stamp unit.Instant, beacon []byte) []byte {
	if beacon = c.clock.AppendSection(beacon, now); c.keys.Enabled() {
		var echoes [maxEchoes * wire.EchoBytes]byte
		beacon = c.keys.Seal(c.options.Address, wire.AppendSection(beacon, wire.KindEchoes, c.appendEchoes(now, echoes[:0])))
	}
	c.clock.Sent(c.options.Address, stamp, len(beacon))
	return beacon
}

// SealBytes is the most that Seal would add.
func (c *Checker) SealBytes(now unit.Instant) int {
	bytes := c.clock.SectionBytes(now)
	if c.keys.Enabled() {
		var echoes [maxEchoes * wire.EchoBytes]byte
		bytes += wire.SectionBytes + len(c.appendEchoes(now, echoes[:0])) + seal.Overhead
	}
	return bytes
}

// appendEchoes repeats the stamps of the newest beacons that came from the future.
//
// To a node whose clock is far ahead, all sealed beacons look like recordings,
// so it would never learn of its fault. A beacon that repeats its own recent
// stamp cannot be a recording.
func (c *Checker) appendEchoes(now unit.Instant, b []byte) []byte {
	for _, s := range slices.Backward(c.strangers) {
		if s.reason == reject.OtherClock && s.late < -replayWindow/2 && now.Sub(s.at) < echoTime && len(b) < maxEchoes*wire.EchoBytes {
			b = wire.Echo{Nonce: s.header.Nonce, At: s.header.At}.Append(b)
		}
	}
	return b
}

// echoesUs says whether a beacon's sections repeat a recent stamp of ours.
func (c *Checker) echoesUs(now unit.Instant, body []byte) bool {
	s, err := wire.ParseSections(body)
	if err != nil {
		return false
	}
	for b := range slices.Chunk(s.Echoes, wire.EchoBytes) {
		if e := wire.ParseEcho(b); e.Nonce == c.options.Header.Nonce && e.At <= now && e.At > now.Add(-2*echoTime) {
			return true
		}
	}
	return false
}
