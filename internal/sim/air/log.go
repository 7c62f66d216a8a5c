package air

import (
	"encoding/csv"
	"io"
	"strconv"

	"cpsd/unit"
)

// A Log writes a line of CSV for each frame that starts.
type Log struct {
	out         *csv.Writer
	rate, power string
}

// NewLog writes the header of a log whose frames all have one rate and power.
func NewLog(w io.Writer, rate unit.Mbps, power unit.DBm) *Log {
	l := &Log{csv.NewWriter(w), strconv.FormatFloat(float64(rate), 'g', -1, 64), strconv.FormatFloat(float64(power), 'g', -1, 64)}
	l.write("start_us", "vehicle", "kind", "payload_bytes", "rate_mbps", "power_dbm")
	return l
}

// Add writes a frame's line.
func (l *Log) Add(f *Frame) {
	kind := "data"
	if f.Control {
		kind = "control"
	}
	l.write(strconv.FormatInt(f.Start.Microseconds(), 10), f.Sender.ID, kind, strconv.Itoa(f.Bytes), l.rate, l.power)
}

func (l *Log) write(fields ...string) {
	_ = l.out.Write(fields) // the writer keeps its first error, for Flush
}

// Flush writes what is buffered, and returns the first error of any write.
func (l *Log) Flush() error {
	l.out.Flush()
	return l.out.Error()
}
