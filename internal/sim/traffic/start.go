package traffic

import (
	"errors"
	"fmt"
	"io"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// A recording is a Source from outside the simulator, which has a clock of its own.
type recording interface {
	// origin is that clock's time at the first step. It is known once a step has been read.
	origin() time.Duration
	// warnings are whole once the source is closed.
	warnings() []string
}

// Warnings returns what a closed source found that its user should know.
func Warnings(s Source) []string {
	if r, ok := s.(recording); ok {
		return r.warnings()
	}
	return nil
}

// A Started is a Source whose times count from where a run starts.
type Started struct {
	Source
	// Skipped is the time from the source's first step to that start, and Clock the source's own time there.
	Skipped, Clock time.Duration
	ahead          []Step
}

// Start passes over the steps before begin, which is a time of the source's own clock.
// If the road then stays empty for longer than warmup, it passes on to the first vehicle,
// which would otherwise be scored with no warm-up, or never reached.
func Start(s Source, begin, warmup time.Duration) (*Started, error) {
	var origin time.Duration
	started := &Started{Source: s}
	for {
		step, err := s.Next()
		if errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("no vehicle is on the road from %v on: give other traffic, or an earlier --begin", max(begin, origin))
		} else if err != nil {
			return nil, err
		}
		if r, ok := s.(recording); ok {
			origin = r.origin()
		}
		if begin > 0 && origin+step.Time < begin {
			continue
		}
		if len(started.ahead) == 0 || len(step.Vehicles) > 0 {
			started.ahead = append(started.ahead, step)
		}
		if len(step.Vehicles) > 0 {
			if step.Time-started.ahead[0].Time > warmup {
				started.ahead = started.ahead[1:]
			}
			started.Skipped = started.ahead[0].Time
			started.Clock = origin + started.Skipped
			return started, nil
		}
	}
}

// Next is that of a Source.
func (s *Started) Next() (step Step, err error) {
	if len(s.ahead) > 0 {
		step, s.ahead = s.ahead[0], s.ahead[1:]
	} else if step, err = s.Source.Next(); err != nil {
		return Step{}, err
	}
	step.Time -= s.Skipped
	return step, nil
}

// Placer returns the function that turned the source's longitudes and latitudes into
// metres, or nil if it is in metres itself. It fails for a place that is too far away.
func (s *Started) Placer() func(lon, lat float64) (world.Point, bool) {
	t, ok := s.Source.(*trace)
	if !ok || t.plane == nil {
		return nil
	}
	return func(lon, lat float64) (world.Point, bool) {
		v := Vehicle{X: unit.Metres(lon), Y: unit.Metres(lat)}
		err := t.plane.project(&v)
		return world.Point{X: v.X, Y: v.Y}, err == nil
	}
}

// Length is that of a Source.
func (s *Started) Length() time.Duration { return max(s.Source.Length()-s.Skipped, 0) }
