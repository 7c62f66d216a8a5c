// Package address owns the choice of the node's address. It follows the host's
// pseudonyms, whether they are set on the TAP device or only written into frames,
// and keeps to one address while the host uses several. It has no I/O, reads no
// clock, and is not safe for concurrent use.
package address

import (
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
)

// A Change says whether the node's address has changed, and what is left of the old one.
type Change uint8

// The changes.
const (
	None Change = iota
	// Replaced says that the host has given up the old address, whose frames may still be queued.
	Replaced
	// Outlasted says that the old address has long been idle.
	Outlasted
)

// A Follower chooses the node's address. The zero value has none yet.
type Follower struct {
	// IsNeighbor, if not nil, names the addresses that frames must not move the node to.
	// A program that sends others' frames again would otherwise make it their twin.
	IsNeighbor func(cps.Address) bool

	own cps.Address
	// own was taken at changedAt, and last sent at ownAt or before.
	changedAt, ownAt time.Time
	// device is the TAP device's address. Unless deviceAt is zero, it changed then and is yet to be taken.
	device   cps.Address
	deviceAt time.Time
	sources  sources
	// other is the last address to send beside own, since Other was called.
	other cps.Address
}

// Own returns the node's address.
func (f *Follower) Own() cps.Address { return f.own }

// Start begins afresh with the device's address.
func (f *Follower) Start(device cps.Address) {
	*f = Follower{IsNeighbor: f.IsNeighbor, own: device, device: device}
}

// SetDevice takes a reading of the device's address, which is zero if there is none.
func (f *Follower) SetDevice(device cps.Address, now time.Time) {
	if device != f.device && device != (cps.Address{}) && f.own != (cps.Address{}) {
		f.sources.retire(f.device)
		f.device, f.deviceAt = device, now
	}
}

// Due takes the device's new address, if it has one, once the queue is empty or has had its time.
func (f *Follower) Due(now time.Time, queueEmpty func() bool) Change {
	if f.deviceAt.IsZero() || now.Sub(f.deviceAt) < drainTime && !queueEmpty() {
		return None
	}
	return f.take(f.device, Replaced, now)
}

// IsOther says whether a frame is under another address than the node's.
func (f *Follower) IsOther(frame []byte) bool {
	return len(frame) >= ether.HeaderBytes && ether.Source(frame) != f.own
}

// Sent takes a frame from the host. Act on a change before queueing the frame.
func (f *Follower) Sent(frame []byte, now time.Time) Change {
	if len(frame) < ether.HeaderBytes || ether.IsBeacon(frame) || ether.IsRepeat(frame) || f.own == (cps.Address{}) {
		return None
	}
	from := ether.Source(frame)
	if from == (cps.Address{}) {
		return None
	}
	s, isNew := f.sources.note(from, ether.Type(frame), now)
	switch {
	case from == f.own:
		f.ownAt = now
		return None
	case from == f.device && !f.deviceAt.IsZero():
		return f.take(from, Replaced, now)
	case isNew && f.isSuccessor(s, now) && f.isFree(from):
		return f.take(from, Replaced, now)
	case s.extendRun(f.ownAt, now) && f.isFree(from):
		return f.take(from, Outlasted, now)
	}
	if now.Sub(f.changedAt) > drainTime { // until then it may have been on its way
		f.other = from
	}
	return None
}

// isSuccessor says whether a new address looks like the next pseudonym, and not like
// one more sender. The host's own IP changes address with the device, so any other is a bridge's.
func (f *Follower) isSuccessor(s *source, now time.Time) bool {
	const ipv4, arp, ipv6 = 0x0800, 0x0806, 0x86DD
	if s.etherType == ipv4 || s.etherType == arp || s.etherType == ipv6 || now.Sub(f.changedAt) < holdTime {
		return false
	}
	for address, rival := range f.sources {
		if rival != s && address != f.own && !rival.retired && rival.etherType == s.etherType && now.Sub(rival.at) < runTime {
			return false
		}
	}
	return true
}

func (f *Follower) isFree(a cps.Address) bool { return f.IsNeighbor == nil || !f.IsNeighbor(a) }

func (f *Follower) take(a cps.Address, how Change, now time.Time) Change {
	f.deviceAt = time.Time{}
	if a == f.own {
		return None
	}
	if how == Replaced {
		f.sources.retire(f.own)
	}
	f.own, f.changedAt, f.ownAt, f.other = a, now, now, cps.Address{}
	return how
}

// Other returns an address that has sent beside the node's own since the last call, if one has.
func (f *Follower) Other() (other cps.Address, ok bool) {
	other, f.other = f.other, cps.Address{}
	return other, other != cps.Address{}
}

// Receives says whether unicast to an address is for this host. That to a former
// pseudonym is not, since an answer would show where it went.
func (f *Follower) Receives(to cps.Address, now time.Time) bool {
	if to == f.own || to == f.device {
		return true
	}
	s := f.sources[to]
	return s != nil && !s.retired && now.Sub(s.at) < ageTime
}
