package sim

import (
	"encoding/csv"
	"io"
	"strconv"
	"time"

	"cpsd/internal/phy/air"
	"cpsd/unit"
)

// An airLog writes a line of CSV for each frame that starts. Its writer keeps the
// first error, for flush.
type airLog struct {
	out         *csv.Writer
	rate, power string
	// withMade adds the column made_us, which names the offer that a frame carries.
	withMade bool
	// skipped is the traffic before the run's start. The log counts from the traffic's first step.
	skipped time.Duration
}

// newAirLog writes the header of a log whose frames all have one rate and power.
func newAirLog(w io.Writer, rate unit.Mbps, power unit.DBm, withMade bool) *airLog {
	l := &airLog{out: csv.NewWriter(w), rate: strconv.FormatFloat(float64(rate), 'g', -1, 64), power: strconv.FormatFloat(float64(power), 'g', -1, 64)}
	l.withMade = withMade
	l.write("start_us", "vehicle", "kind", "payload_bytes", "rate_mbps", "power_dbm", "made_us")
	return l
}

// write writes a line, whose last cell is that of made_us.
func (l *airLog) write(cells ...string) {
	if !l.withMade {
		cells = cells[:len(cells)-1]
	}
	_ = l.out.Write(cells)
}

func (l *airLog) microseconds(t time.Duration) string {
	return strconv.FormatInt((l.skipped + t).Microseconds(), 10)
}

// add writes a frame's line.
func (l *airLog) add(f *air.Frame) {
	kind, made := "data", l.microseconds(f.Made)
	if f.Control {
		kind, made = "control", ""
	}
	l.write(l.microseconds(f.Start), CSVText(f.Sender.ID), kind, strconv.Itoa(f.Bytes), l.rate, l.power, made)
}

// flush writes what is buffered, and returns the first error of any write.
func (l *airLog) flush() error {
	l.out.Flush()
	return l.out.Error()
}
