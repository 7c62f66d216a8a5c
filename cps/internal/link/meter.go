package link

import (
	"cpsd/unit"
)

// A Meter compares the frames heard from a sender with the counts in its records.
type Meter struct {
	// recent is a ring of the last times of reception.
	recent [recentFrames]unit.Instant
	heard  uint32
	// since is when it began to count.
	since unit.Instant

	// The rest is as of the last record.
	marked    bool
	epoch     byte
	at        unit.Instant
	sentThen  uint16
	heardThen uint32
}

// Listen starts the meter. Hear must be called for every frame from now on.
func (m *Meter) Listen(now unit.Instant) { *m = Meter{since: now} }

// Hear counts a data frame.
func (m *Meter) Hear(at unit.Instant) {
	m.recent[m.heard%recentFrames] = at
	m.heard++
}

// A Sample counts the frames between two records.
type Sample struct {
	From, To       unit.Instant
	Sent, Received int
	Obstructed     bool
}

func (s Sample) tally() Tally {
	t := Tally{Sent: int32(s.Sent), Received: int32(s.Received), Time: s.To.Sub(s.From)}
	if s.Obstructed {
		t.Blocked = t.Sent - t.Received
	}
	return t
}

// A Reading says what came of a record's count.
type Reading int

// The readings.
const (
	// Began says that counting starts here: the record is the first, or the
	// first since the sender restarted.
	Began Reading = iota
	// Sampled says that there is a sample.
	Sampled
	// TooLate says that the record is of no use: too many frames have come since
	// it was made, or it is older than the meter. The next sample covers its time.
	TooLate
)

// Mark takes a record's count, of the frames sent before the given time.
func (m *Meter) Mark(at unit.Instant, epoch byte, sent uint16) (Sample, Reading) {
	var after uint32
	for after < recentFrames && m.recent[(m.heard-1-after)%recentFrames] > at {
		after++
	}
	if after == recentFrames || at < m.since {
		return Sample{}, TooLate
	}
	heard := m.heard - after
	s := Sample{From: m.at, To: at, Sent: int(sent - m.sentThen), Received: int(int32(heard - m.heardThen))}
	continues := m.marked && epoch == m.epoch && s.Sent <= int(at.Sub(m.at)/minFrameTime) && s.Received >= 0
	m.marked, m.epoch, m.at, m.sentThen, m.heardThen = true, epoch, at, sent, heard
	if !continues {
		return Sample{}, Began
	}
	if early := s.Received - s.Sent; early > 0 {
		m.heardThen -= uint32(min(early, maxEarly))
		s.Received = s.Sent
	}
	return s, Sampled
}
