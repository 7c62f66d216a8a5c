package traffic

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// A rawStep is a step whose coordinates may be degrees.
type rawStep struct {
	Step
	lines []int // of each vehicle
}

// A parser reads one format of trace, and leaves the coordinates as they are written.
type parser interface {
	// next returns the next step, or io.EOF at the end of a valid trace.
	next() (rawStep, error)
	// offset is how many bytes of text have been read.
	offset() int64
	builder() *stepBuilder
}

// A stepBuilder makes steps of what a parser finds, and holds every format to the same rules.
type stepBuilder struct {
	name string
	line int // the one being read
	// idSet holds the vehicles of this step, and before those of the last.
	idSet, before idSet
	// longStep is the error for a vehicle that is in both, if they are too far apart.
	longStep error

	steps       int
	first, last time.Duration
	anyVehicle  bool
	marked      Coordinates // what the file says of itself
	decimals    int         // the most that any coordinate has had
	warnings    []string
}

func newStepBuilder(name string) stepBuilder {
	return stepBuilder{name: name, line: 1, idSet: idSet{}, before: idSet{}}
}

func (b *stepBuilder) builder() *stepBuilder { return b }

func (b *stepBuilder) at(line int, err error) error {
	return fmt.Errorf("%s:%d: %w", b.name, line, err)
}

// located gives a fault the file's name and the line being read.
func (b *stepBuilder) located(step rawStep, err error) (rawStep, error) {
	if err == nil || errors.Is(err, io.EOF) {
		return step, err
	}
	return rawStep{}, b.at(b.line, err)
}

// begin starts the step at a time of the file's clock. A long time since the last
// is an empty road, as sumo --fcd-output.skip-empty leaves, unless a vehicle spans it.
func (b *stepBuilder) begin(now time.Duration) (rawStep, error) {
	if b.steps == 0 {
		b.first = now
	} else if b.longStep = checkStep(b.last, now); now <= b.last {
		return rawStep{}, b.longStep
	} else if now-b.last > maxEmpty {
		return rawStep{}, fmt.Errorf("nothing is recorded from %g s to %g s, which is longer than the limit of %g hours: split the trace there", b.last.Seconds(), now.Seconds(), maxEmpty.Hours())
	}
	b.steps++
	b.last, b.idSet, b.before = now, b.before, b.idSet
	clear(b.idSet)
	n := len(b.before)
	return rawStep{Step{now - b.first, make([]Vehicle, 0, n)}, make([]int, 0, n)}, nil
}

func (b *stepBuilder) add(v Vehicle, step *rawStep) error {
	if b.longStep != nil {
		if _, spans := b.before[v.ID]; spans {
			return b.longStep
		}
	}
	v.Heading = bearing(v.Heading)
	b.anyVehicle = true
	step.Vehicles, step.lines = append(step.Vehicles, v), append(step.lines, b.line)
	return b.idSet.add(v)
}

func (b *stepBuilder) countDecimals(coordinate string) {
	_, fraction, _ := strings.Cut(coordinate, ".")
	b.decimals = max(b.decimals, len(strings.TrimSpace(fraction)))
}

// end returns io.EOF if the steps so far make a trace.
func (b *stepBuilder) end() error {
	switch {
	case !b.anyVehicle:
		return errors.New("the trace is empty of vehicles: record a time in which some drive")
	case b.steps < 2:
		return errors.New("the trace has a single step, so it spans no time: record two or more")
	}
	return io.EOF
}
