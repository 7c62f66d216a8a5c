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
	// skipped is the traffic before the run's start. The log counts from the traffic's first step.
	skipped time.Duration
}

// newAirLog writes the header of a log whose frames all have one rate and power.
func newAirLog(w io.Writer, rate unit.Mbps, power unit.DBm) *airLog {
	l := &airLog{out: csv.NewWriter(w), rate: strconv.FormatFloat(float64(rate), 'g', -1, 64), power: strconv.FormatFloat(float64(power), 'g', -1, 64)}
	_ = l.out.Write([]string{"start_us", "vehicle", "kind", "payload_bytes", "rate_mbps", "power_dbm"})
	return l
}

// add writes a frame's line.
func (l *airLog) add(f *air.Frame) {
	kind := "data"
	if f.Control {
		kind = "control"
	}
	_ = l.out.Write([]string{strconv.FormatInt((l.skipped + f.Start).Microseconds(), 10), CSVText(f.Sender.ID), kind, strconv.Itoa(f.Bytes), l.rate, l.power})
}

// flush writes what is buffered, and returns the first error of any write.
func (l *airLog) flush() error {
	l.out.Flush()
	return l.out.Error()
}
