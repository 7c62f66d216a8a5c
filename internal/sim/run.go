package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"cpsd/internal/sim/score"
	"cpsd/internal/sim/traffic"
)

// progressPeriod is how often, in simulated time, a run reports its progress and
// checks whether it should stop. Tuned: a prompt stop against more writes of the air log.
const progressPeriod = 250 * time.Millisecond

// Run simulates until the duration or the traffic ends.
func (s Settings) Run(ctx context.Context, o Options) (Result, error) {
	if err := s.Check(); err != nil {
		return Result{}, err
	}
	if o.Source == nil {
		source, err := s.Open(ctx, s.Seed, s.Duration)
		if err != nil {
			return Result{}, err
		}
		defer source.Close()
		o.Source = source
	}
	length := o.Source.Length()
	if s.Duration > 0 && (length == 0 || s.Duration < length) {
		length = s.Duration
	}
	if length > 0 && length <= s.Warmup {
		return Result{}, shortRun(length, s.Warmup)
	}
	r, err := newRun(s, o)
	if err != nil {
		return Result{}, err
	}
	if err := r.drive(ctx, length); err != nil {
		return Result{}, err
	}
	return r.result()
}

// drive follows the traffic, step by step, for a length of time or else to its end.
func (r *run) drive(ctx context.Context, length time.Duration) error {
	from, err := r.options.Source.Next()
	for err == nil && (length == 0 || from.Time < length) {
		var to traffic.Step
		if to, err = r.options.Source.Next(); err != nil {
			break
		}
		to.Time = to.Time.Round(time.Microsecond)
		traffic.Drive(&r.world, from, to, r.leave, r.join)
		r.mostVehicles = max(r.mostVehicles, len(r.world.Vehicles()))
		until := to.Time
		if length > 0 {
			until = min(until, length)
		}
		from, err = to, r.advance(ctx, until, length)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (r *run) advance(ctx context.Context, until, length time.Duration) error {
	for r.world.Now() < until {
		if err := errors.Join(r.err, ctx.Err()); err != nil {
			return err
		}
		r.world.RunUntil(min(r.world.Now()+progressPeriod, until))
		if r.log != nil {
			if err := r.log.flush(); err != nil {
				return fmt.Errorf("writing the air log: %w", err)
			}
		}
		if r.options.Progress != nil {
			r.options.Progress(r.world.Now(), length)
		}
	}
	return nil
}

func (r *run) result() (Result, error) {
	switch {
	case r.world.Now() <= r.Warmup:
		return Result{}, shortRun(r.world.Now(), r.Warmup)
	case r.mostVehicles == 0:
		return Result{}, errors.New("no vehicle is on the road for two steps in a row: give other traffic, or a longer --duration")
	}
	result := Result{Version: ResultVersion, Figures: r.scorer.Close(), Vehicles: r.mostVehicles, Settings: r.Settings}
	if len(r.groupScorers) > 0 {
		result.Groups = map[Group]score.Figures{}
		for group, scorer := range r.groupScorers {
			result.Groups[group] = scorer.Close()
		}
	}
	if r.inspector != nil {
		result.Core = r.inspector.Close()
	}
	if r.correlator != nil {
		result.Correlation = r.correlator.Close()
	}
	return result, nil
}
