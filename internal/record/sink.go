package record

import (
	"encoding/json"
	"sync"

	"cpsd/unit"
)

// maxBacklog is the most bytes that wait for a sink's writer. Tuned: it is about a minute
// of a jam without payloads. More rides out a slower disk, and takes more memory.
const maxBacklog = 8 << 20

// A Sink holds the events of one recording until its writer takes them. If the writer is
// slow, events are dropped and a gap is marked, so the journal never waits for it.
type Sink struct {
	// Payloads says that data frames are kept whole.
	Payloads bool

	mu      sync.Mutex
	backlog []byte
	// room is what the backlog may hold beyond maxBacklog, and gap says that events were dropped.
	room    int
	gap     bool
	dropped uint64
}

func (s *Sink) add(at unit.Instant, kind Kind, head, rest []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if kind == KindMap {
		s.room += len(rest)
	}
	if len(s.backlog) > maxBacklog+s.room {
		s.gap = true
		s.dropped++
		return
	}
	if s.gap {
		s.backlog, s.gap = appendPacket(s.backlog, at, KindGap, nil, nil), false
	}
	s.backlog = appendPacket(s.backlog, at, kind, head, rest)
}

// Take returns the whole blocks that wait, and keeps spare's memory for the next.
func (s *Sink) Take(spare []byte) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	taken := s.backlog
	if s.backlog, s.room = spare[:0], 0; cap(spare) > maxBacklog/8 {
		s.backlog = nil
	}
	return taken
}

// Dropped counts the events for which there was no room.
func (s *Sink) Dropped() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.dropped
}

// AppendHeader appends the blocks that start a file, or a further section of one. gap
// says that events are missing before it.
func AppendHeader(b []byte, h Header, at unit.Instant, gap bool) []byte {
	h.Version = Version
	text, _ := json.Marshal(h) // its numbers are from a checked configuration
	if b = appendPacket(appendSection(b), at, KindHeader, text, nil); gap {
		b = appendPacket(b, at, KindGap, nil, nil)
	}
	return b
}
