package traffic

import (
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// A trace is a Source that reads a file.
type trace struct {
	io.Closer
	parser parser
	// now is the time of the last step returned.
	now    time.Duration
	units  Coordinates
	ahead  []rawStep
	plane  *plane
	length time.Duration
}

// OpenTrace opens SUMO's floating-car XML or CSV, or ns-2 mobility, plain or gzipped. It first
// reads the file through, so that a fault is refused before a run and not after it.
// Of a large file it checks only as much as the run will need, if that is not
// zero; a pipe is checked as it is read. Errors name the file and the line.
func OpenTrace(path string, units Coordinates, need time.Duration) (Source, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the trace: %w", err)
	}
	t, err := checkedTrace(f, units, need)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	t.Closer = f
	return t, nil
}

func checkedTrace(f *os.File, units Coordinates, need time.Duration) (*trace, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return nil, fmt.Errorf("%s is a directory: name a floating-car file in it", f.Name())
	}
	t, err := readTrace(f.Name(), f, units)
	if err != nil || !info.Mode().IsRegular() {
		return t, err
	}
	length, err := t.check(need)
	if err != nil {
		return nil, err
	}
	if _, err := f.Seek(0, io.SeekStart); err != nil {
		return nil, err
	}
	if t, err = readTrace(f.Name(), f, t.units); err != nil {
		return nil, err
	}
	t.length = length
	return t, nil
}

// check reads on, and returns the trace's length if it met the end.
func (t *trace) check(need time.Duration) (time.Duration, error) {
	var length time.Duration
	for need == 0 || length < need || t.parser.offset() < checkBytes {
		step, err := t.Next()
		if errors.Is(err, io.EOF) {
			return length, nil
		} else if err != nil {
			return 0, err
		}
		length = step.Time
	}
	return 0, nil
}

func readTrace(name string, r io.Reader, units Coordinates) (*trace, error) {
	if units != Detect && units != Cartesian && units != LonLat {
		return nil, fmt.Errorf("there are no coordinates %q: choose %q or %q", units, Cartesian, LonLat)
	}
	p, err := newParser(name, r)
	if err != nil {
		return nil, fmt.Errorf("%s:1: %w", name, err)
	}
	t := &trace{parser: p, units: units}
	if units == Detect {
		err = t.detect()
	}
	return t, err
}

func (t *trace) detect() error {
	var d unitDetector
	b := t.parser.builder()
	vehicles, firstLine := 0, 0
	for busy := 0; t.units == Detect && len(t.ahead) < lookaheadSteps && (busy < 2 || vehicles < lookaheadVehicles); {
		step, err := t.parser.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if len(step.Vehicles) > 0 {
			if busy++; busy == 1 {
				firstLine = step.lines[0]
			}
		}
		t.ahead = append(t.ahead, step)
		vehicles += len(step.Vehicles)
		d.observe(step.Step)
		t.units = d.proven()
	}
	if t.units == Detect && (vehicles > 0 || b.marked != Detect) {
		t.units = d.likely(b.marked, b.decimals)
	}
	if t.units == Detect {
		return b.at(max(firstLine, 1), errors.New("x and y could be metres or degrees: give --coordinates metres or --coordinates lonlat"))
	}
	return nil
}

func (t *trace) Length() time.Duration { return t.length }

func (t *trace) origin() time.Duration { return t.parser.builder().first }

func (t *trace) warnings() []string { return t.parser.builder().warnings }

func (t *trace) Next() (Step, error) {
	if len(t.ahead) == 0 {
		step, err := t.parser.next()
		if err != nil {
			return Step{}, err
		}
		t.ahead = append(t.ahead, step)
	}
	step := t.ahead[0]
	if step.Time-t.now > MaxStep { // the file leaves out an empty road
		t.now += MaxStep
		return Step{Time: t.now}, nil
	}
	t.now, t.ahead = step.Time, t.ahead[1:]
	if t.units == LonLat {
		for i := range step.Vehicles {
			if t.plane == nil {
				t.plane = planeAt(step.Vehicles[i])
			}
			if err := t.plane.project(&step.Vehicles[i]); err != nil {
				return Step{}, t.parser.builder().at(step.lines[i], err)
			}
		}
	}
	return step.Step, nil
}
