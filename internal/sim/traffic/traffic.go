// Package traffic owns the positions of the simulator's vehicles: traces of SUMO and
// ns-2, a live SUMO over TraCI, and roads of its own. Each is a stream of
// steps in metres, between which the simulator interpolates.
package traffic

import (
	"errors"
	"fmt"
	"math"
	"time"

	"cpsd/unit"
)

// A Vehicle is one vehicle at one step.
type Vehicle struct {
	ID string
	// X is east and Y is north of an origin that the source chooses.
	X, Y unit.Metres
	// Speed and Heading count only where HasSpeed and HasHeading say so.
	Speed                unit.MetresPerSecond
	Heading              unit.Degrees
	HasSpeed, HasHeading bool
}

// A Step holds the vehicles present at one time, each once. It may hold none.
type Step struct {
	// Time counts from the source's first step, and grows with each.
	Time     time.Duration
	Vehicles []Vehicle
}

// A Source is a stream of steps, which need not be evenly spaced.
type Source interface {
	// Next returns the next step, which the caller may keep, or io.EOF after the last.
	Next() (Step, error)
	// Length is the time of the last step, or zero if that is not known.
	Length() time.Duration
	Close() error
}

var errCrowded = fmt.Errorf("a step has more vehicles than the limit of %d: cut out a smaller area", MaxVehicles)

// An idSet checks the vehicles of one step as they arrive.
type idSet map[string]struct{}

func (r idSet) add(v Vehicle) error {
	_, twice := r[v.ID]
	switch {
	case v.ID == "":
		return errors.New("a vehicle has no id")
	case len(v.ID) > maxIDBytes:
		return fmt.Errorf("vehicle %.40q has an id longer than the limit of %d bytes", v.ID, maxIDBytes)
	case twice:
		return fmt.Errorf("vehicle %q is twice in one step: give each vehicle its own id", v.ID)
	case len(r) == MaxVehicles:
		return errCrowded
	}
	r[v.ID] = struct{}{}
	return checkPosition(v)
}

func checkPosition(v Vehicle) error {
	if math.Abs(float64(v.X)) <= maxCoordinate && math.Abs(float64(v.Y)) <= maxCoordinate {
		return nil
	}
	return fmt.Errorf("vehicle %q is at (%g, %g), past the limit of %g m from the origin", v.ID, v.X, v.Y, maxCoordinate)
}

// checkStep reports a step at now that cannot follow one at before.
func checkStep(before, now time.Duration) error {
	switch {
	case now <= before:
		return fmt.Errorf("the step at %g s follows the one at %g s: steps must be in order of time", now.Seconds(), before.Seconds())
	case now-before > MaxStep:
		return fmt.Errorf("the step from %g s to %g s is longer than the limit of %g s: record more often", before.Seconds(), now.Seconds(), MaxStep.Seconds())
	}
	return nil
}
