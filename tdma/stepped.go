package tdma

import (
	"time"

	"cpsd/unit"
)

// A SteppedGate is a Gate with no thread and no socket, for simulation. It makes
// the same decisions, in the time of its caller's clock. Call Step whenever
// Woken says so, and when the sleep that Step asked for has passed.
type SteppedGate struct {
	*Gate
	seen uint32
}

// NewSteppedGate returns a gate that reads the time from now. It needs no Close.
func NewSteppedGate(cfg GateConfig, now func() unit.Instant) *SteppedGate {
	g := newGate(cfg)
	g.now = now
	return &SteppedGate{Gate: g}
}

// Woken says whether the gate was given something since the last Step that may
// end its sleep early.
func (s *SteppedGate) Woken() bool { return s.wakeups.Load() != s.seen }

// Step writes the frames that are due, and returns how long the gate may sleep.
// A frame's bytes last only until write returns.
func (s *SteppedGate) Step(write func(Frame)) (sleep time.Duration) {
	s.seen = s.wakeups.Load()
	s.rounds.Add(2)
	for now := s.now(); sleep <= 0; {
		var due bool
		if due, sleep = s.next(now); due {
			c := &s.current
			write(Frame{Socket: c.socket, Bytes: c.bytes[:c.size], Airtime: c.airtime, Broadcast: c.broadcast, Urgent: c.urgent})
			s.countWrite(true, now)
		}
	}
	return sleep
}
