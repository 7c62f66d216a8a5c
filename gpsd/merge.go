package gpsd

import "time"

const (
	// hold is how long a measurement waits for its missing fields. At 4800 baud
	// the sentences of one measurement take most of a second.
	hold = 900 * time.Millisecond
	// maxDisorder parts a late report, seen up to a second behind, from a
	// receiver whose time has been reset.
	maxDisorder = 3 * time.Second
	// expiry is how long a fix counts. Some receivers report every 2 s.
	expiry = 3 * time.Second
)

// A merger makes one fix of all the reports of a measurement. It yields a fix
// as soon as that is complete, the next begins, or it has waited for hold.
type merger struct {
	pinned string
	yield  func(Fix)

	// last is the newest measurement, and waiting says that it is yet to be yielded.
	last    Fix
	waiting bool
	// newest is the time of the newest fix that had one.
	newest time.Time
	// early is a report that came ahead of its measurement's position.
	early Fix
}

// follows says whether a receiver's reports count. With none pinned, we keep
// to one until its fix expires.
func (m *merger) follows(device string, now time.Time) bool {
	if m.pinned != "" {
		return device == m.pinned || device == ""
	}
	return device == m.last.Device || now.Sub(m.last.Arrival) > expiry
}

func (m *merger) take(f Fix, isFix bool) {
	switch {
	case m.belongs(&f, isFix):
		m.last.fill(&f)
		if m.last.Time.IsZero() && !f.Time.IsZero() {
			m.last.Time, m.newest = f.Time, f.Time
		}
	case !isFix:
		// It never advances newest: some receivers stamp such reports ahead.
		if f.Time.Equal(m.early.Time) && f.Device == m.early.Device {
			f.fill(&m.early)
		}
		m.early = f
	case !m.late(&f):
		m.flush()
		if !f.Time.IsZero() {
			m.newest = f.Time
			if f.Time.Equal(m.early.Time) && f.Device == m.early.Device {
				f.fill(&m.early)
			}
		}
		m.last, m.waiting = f, true
	}
	if m.last.complete() {
		m.flush()
	}
}

// belongs says whether f is another report of the last measurement. Where a time
// is missing, as before a receiver's first date, the same place so soon shows it.
func (m *merger) belongs(f *Fix, isFix bool) bool {
	switch {
	case f.Device != m.last.Device:
		return false
	case !f.Time.IsZero() && !m.last.Time.IsZero():
		return f.Time.Equal(m.last.Time)
	case !f.Time.IsZero() && m.late(f):
		return false
	}
	return isFix && f.samePlace(&m.last) && f.Arrival.Sub(m.last.Arrival) < hold
}

func (m *merger) late(f *Fix) bool {
	behind := m.newest.Sub(f.Time)
	return f.Device == m.last.Device && !f.Time.IsZero() && behind >= 0 && behind <= maxDisorder
}

func (m *merger) flush() {
	if m.waiting {
		m.waiting = false
		m.yield(m.last)
	}
}
