package gpsd

import "time"

// A merger makes one fix of all the reports of a measurement. It yields a fix
// as soon as that is complete, the next begins, or its patience ends.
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
	// previous is the measurement before the last, with all of its reports.
	previous Fix
	// lateMarks is what was said of the last measurement's quality after it was yielded.
	// It is applied to the next, or a receiver that always says it late would never be heard.
	lateMarks Fix
}

// patience is how long the last measurement waits for its missing fields. It
// hardly waits for those that the one before never got, such as the track at rest.
func (m *merger) patience() time.Duration {
	if !m.previous.Arrival.IsZero() && m.last.hasAllOf(&m.previous) {
		return briefWait
	}
	return mergeWait
}

// follows says whether a receiver's reports count. With none pinned, we keep
// to one until its fix expires.
func (m *merger) follows(device string, now time.Time) bool {
	if m.pinned != "" {
		return device == m.pinned || device == ""
	}
	return device == m.last.Device || now.Sub(m.last.Arrival) > fixLifetime
}

func (m *merger) take(f Fix, isFix bool) {
	switch {
	case m.belongs(&f, isFix):
		if !m.waiting {
			m.lateMarks.mark(&Fix{Error: f.Error, DeadReckoned: f.DeadReckoned && !m.last.DeadReckoned, Simulated: f.Simulated && !m.last.Simulated})
		}
		m.last.fill(&f)
		if m.last.Time.IsZero() && !f.Time.IsZero() {
			m.last.Time, m.newest = f.Time, f.Time
		}
	case !isFix:
		// Keep it for its position to come. Leave newest alone: some receivers date such reports ahead.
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
		if f.Device != m.last.Device {
			m.lateMarks = Fix{}
		}
		m.previous, m.last, m.waiting = m.last, f, true
	}
	if m.last.complete() {
		m.flush()
	}
}

// belongs says whether f is another report of the last measurement. Where a time
// is missing, as before a receiver's first date, it goes by the same position within mergeWait.
func (m *merger) belongs(f *Fix, isFix bool) bool {
	switch {
	case f.Device != m.last.Device:
		return false
	case !f.Time.IsZero() && !m.last.Time.IsZero():
		return f.Time.Equal(m.last.Time)
	case !f.Time.IsZero() && m.late(f):
		return false
	}
	return isFix && f.samePosition(&m.last) && f.Arrival.Sub(m.last.Arrival) < mergeWait
}

func (m *merger) late(f *Fix) bool {
	behind := m.newest.Sub(f.Time)
	return f.Device == m.last.Device && !f.Time.IsZero() && behind >= 0 && behind <= maxDisorder
}

func (m *merger) flush() {
	if m.waiting {
		m.waiting = false
		f := m.last
		f.mark(&m.lateMarks)
		m.lateMarks = Fix{}
		m.yield(f)
	}
}
