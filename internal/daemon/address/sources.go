package address

import (
	"time"

	"cpsd/cps"
)

// A source is an address under which the host has sent.
type source struct {
	// Its last frame was sent at a time, with a type.
	at        time.Time
	etherType uint16
	// run counts its frames from runAt on, among which the node's own address sent none.
	run   int
	runAt time.Time
	// retired says that the host has given it up, and not used it since.
	retired bool
}

// extendRun counts a frame, and says whether that completes a run, after which another begins.
func (s *source) extendRun(ownAt, now time.Time) bool {
	if s.run == 0 || !s.runAt.After(ownAt) {
		s.run, s.runAt = 0, now
	}
	if s.run++; s.run < runFrames || now.Sub(s.runAt) < runTime {
		return false
	}
	s.run = 0
	return true
}

// sources are the latest maxSources.
type sources map[cps.Address]*source

// note records a frame, and says whether its address is new.
func (all *sources) note(from cps.Address, etherType uint16, now time.Time) (s *source, isNew bool) {
	if s = (*all)[from]; s == nil {
		all.makeRoom()
		s = new(source)
		(*all)[from] = s
	}
	if isNew = now.Sub(s.at) > newAfter; isNew {
		s.run = 0
	}
	s.at, s.etherType, s.retired = now, etherType, false
	return s, isNew
}

func (all *sources) makeRoom() {
	if *all == nil {
		*all = sources{}
	}
	if len(*all) < maxSources {
		return
	}
	var oldest cps.Address
	var at time.Time
	for address, s := range *all {
		if at.IsZero() || s.at.Before(at) {
			oldest, at = address, s.at
		}
	}
	delete(*all, oldest)
}

func (all *sources) retire(a cps.Address) {
	if s := (*all)[a]; s != nil {
		s.retired = true
	}
}
