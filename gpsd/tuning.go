package gpsd

import "time"

const (
	// redialPause is the time between attempts to connect. Tuned: it trades recovery time for wakes.
	redialPause = 500 * time.Millisecond
	// networkTimeout is how long a connection or an acknowledgement may take.
	// Tuned: shorter drops a slow link, longer hides a dead one.
	networkTimeout = 2 * time.Second
	// probeAfter is how long without a report before gpsd is probed, which shows a dead
	// connection or a receiver that gpsd has dropped. Tuned: shorter probes healthy receivers.
	probeAfter = 2 * time.Second
	// mergeWait is how long a measurement waits for its missing fields. At 4800 baud
	// the sentences of one measurement take most of a second.
	mergeWait = 900 * time.Millisecond
	// briefWait is how long it waits for fields that are not expected. Tuned: it
	// covers reports that gpsd sends together, and adds to the age of each such fix.
	briefWait = 20 * time.Millisecond
	// maxDisorder is the most that a report can be behind and count as late, and
	// not as a reset of the receiver's time. Reports were seen up to a second late.
	maxDisorder = 3 * time.Second
	// fixLifetime is how long a fix counts. Some receivers report every 2 s.
	fixLifetime = 3 * time.Second
	// maxLine, in bytes, is several times gpsd's longest report. Longer lines are skipped.
	maxLine = 64 << 10
	// maxDevices bounds the list of receivers. gpsd itself is built for 4 to 6.
	maxDevices = 16
)
