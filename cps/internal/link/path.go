package link

import "cpsd/unit"

// A Path tells a link's obstruction from interference. Interference takes some
// frames and leaves the rest strong. An obstacle weakens all, or takes all.
type Path struct {
	// signal is the mean strength of the last few frames, or zero.
	signal unit.DBm
	// unheard counts the frames that were sent since anything was heard.
	unheard int
	// quiet says that nothing was heard since the last record, which had this epoch and count.
	quiet bool
	epoch byte
	sent  uint16
	// blocked and wasBlocked are what was believed at the last two records.
	blocked, wasBlocked bool
}

// Hear takes the strength of a frame, which is zero if the radio does not report it. It returns the mean.
func (p *Path) Hear(signal unit.DBm) unit.DBm {
	if p.unheard, p.quiet = 0, false; p.signal == 0 {
		p.signal = signal
	} else if signal != 0 {
		p.signal += (signal - p.signal) / signalFrames
	}
	return p.signal
}

// Believe is called before each Link.Mark. It says whether a wall is thought to be
// in the way, and how strong a signal must be to do on a quiet channel.
func (p *Path) Believe(walled bool, weakest unit.DBm) {
	p.blocked, p.wasBlocked = walled || p.signal < weakest, p.blocked
}

// Silent says that the sender is known to send, and is not heard at all.
func (p *Path) Silent() bool { return p.unheard >= silentFrames }

// Obstructed says whether it is, as of the last record.
func (p *Path) Obstructed() bool { return p.blocked || p.Silent() }

// count takes the count of frames in a record, which is trusted only within an epoch.
func (p *Path) count(epoch byte, sent uint16, received int) {
	if p.quiet && received == 0 && epoch == p.epoch {
		p.unheard += int(sent - p.sent)
	}
	p.quiet, p.epoch, p.sent = true, epoch, sent
}
