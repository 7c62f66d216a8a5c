package gpsd

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"math"
	"strconv"
	"time"

	"cpsd/unit"
)

// A report is what we use of one of gpsd's JSON objects, of whatever class.
type report struct {
	Class  string `json:"class"`
	Device string `json:"device"`

	// TPV
	Mode   number `json:"mode"`
	Time   stamp  `json:"time"`
	Lat    number `json:"lat"`
	Lon    number `json:"lon"`
	Speed  number `json:"speed"`
	Track  number `json:"track"`
	Status number `json:"status"`
	EPH    number `json:"eph"`
	EPX    number `json:"epx"`
	EPY    number `json:"epy"`

	// DEVICE. When the receiver goes, "activated" is the number 0.
	Path      string `json:"path"`
	Activated number `json:"activated"`

	// DEVICES
	Devices []struct {
		Path string `json:"path"`
	} `json:"devices"`
}

// Values of a TPV's status, from gpsd's gps.h. Its 6, satellites aided by dead reckoning, is a good fix.
const statusDeadReckoned, statusSimulated = 5, 8

// A number is absent unless the report has a finite one. A *float64 would not
// do: the decoder leaves it pointing at zero when the value has another type.
type number struct {
	value   float64
	present bool
}

func (n *number) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(string(text), 64)
	*n = number{value, err == nil}
	return nil
}

func (n number) within(low, high float64) bool { return n.present && n.value >= low && n.value <= high }

// A stamp is zero unless the report has a time that can be read.
type stamp time.Time

func (s *stamp) UnmarshalJSON(text []byte) error {
	var t time.Time
	if t.UnmarshalJSON(text) == nil {
		*s = stamp(t)
	}
	return nil
}

// measurement returns the fields of a TPV report, and whether they make a fix.
func (r *report) measurement(arrival time.Time) (f Fix, isFix bool) {
	f = Fix{Device: r.Device, Time: time.Time(r.Time), Arrival: arrival}
	if !r.Mode.within(2, math.MaxInt32) {
		return f, false
	}
	if r.Speed.within(0, math.MaxFloat64) {
		f.Speed, f.HasSpeed = unit.MetresPerSecond(r.Speed.value), true
	}
	if r.Track.within(-360, 360) {
		f.Track, f.HasTrack = unit.Degrees(r.Track.value), true
	}
	f.DeadReckoned, f.Simulated = r.Status.within(statusDeadReckoned, statusDeadReckoned), r.Status.within(statusSimulated, statusSimulated)
	if r.EPH.within(0, math.MaxFloat32) {
		f.Error = unit.Metres(r.EPH.value)
	} else if r.EPX.within(0, math.MaxFloat32) && r.EPY.within(0, math.MaxFloat32) {
		f.Error = unit.Metres(math.Hypot(r.EPX.value, r.EPY.value))
	}
	f.Lat, f.Lon = unit.Degrees(r.Lat.value), unit.Degrees(r.Lon.value)
	return f, r.Lat.within(-90, 90) && r.Lon.within(-180, 180)
}

// readReports calls take for each line that is a report, until the stream ends.
func readReports(from io.Reader, take func(report)) error {
	lines := bufio.NewReaderSize(from, maxLine+len("\r\n"))
	for skipping := false; ; {
		line, err := lines.ReadSlice('\n')
		tooLong := errors.Is(err, bufio.ErrBufferFull)
		if !skipping && !tooLong {
			// A field of the wrong type is no error: another class may use the same name.
			var r report
			var otherType *json.UnmarshalTypeError
			if bad := json.Unmarshal(line, &r); (bad == nil || errors.As(bad, &otherType)) && r.Class != "" {
				take(r)
			}
		}
		if skipping = tooLong; err != nil && !tooLong {
			return err
		}
	}
}
