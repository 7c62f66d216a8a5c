package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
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
	if o.Source != nil {
		return s.runOn(ctx, o)
	}
	source, err := s.Open(ctx, s.Seed, s.Duration)
	if err != nil {
		return Result{}, err
	}
	o.Source = source
	result, err := s.runOn(ctx, o)
	_ = source.Close() // it was only read
	warnings := traffic.Warnings(source)
	if err != nil && len(warnings) > 0 { // they may be its cause
		return Result{}, fmt.Errorf("%w\n%s", err, strings.Join(warnings, "\n"))
	}
	result.TrafficWarnings = append(result.TrafficWarnings, warnings...)
	return result, err
}

func (s Settings) runOn(ctx context.Context, o Options) (Result, error) {
	started, err := traffic.Start(o.Source, s.Begin, s.Warmup)
	if err != nil {
		return Result{}, err
	}
	o.Source = started
	length := o.Source.Length()
	if s.Duration > 0 && (length == 0 || s.Duration < length) {
		length = s.Duration
	}
	if length > 0 && length <= s.Warmup {
		return Result{}, shortRun(length, s.Warmup)
	}
	layout, err := s.layOut(started)
	if err != nil {
		return Result{}, err
	}
	r, err := newRun(s, o, layout)
	if err != nil {
		return Result{}, err
	}
	if r.log != nil {
		r.log.skipped = started.Skipped
	}
	if r.offers != nil {
		r.offers.Play(&r.world, started.Skipped, r.offer)
	}
	jumps, err := r.drive(ctx, length)
	if err != nil {
		return Result{}, err
	}
	result, err := r.result(jumps)
	if err == nil && r.offers != nil {
		var warnings []string
		if warnings, err = r.offers.Review(started.Skipped + r.world.Now()); err != nil {
			return Result{}, err
		}
		result.TrafficWarnings = append(result.TrafficWarnings, warnings...)
	}
	if result.BeginS = started.Clock.Seconds(); started.Skipped > 0 && started.Clock-s.Begin > s.Warmup {
		result.TrafficWarnings = append(result.TrafficWarnings, fmt.Sprintf("the road is empty at first, so the run starts with the traffic, at %v: --begin chooses a later time", started.Clock))
	}
	return result, err
}

// drive follows the traffic, step by step, for a length of time or else to its end.
// It returns how often a vehicle jumped.
func (r *run) drive(ctx context.Context, length time.Duration) (jumps int, _ error) {
	from, err := r.options.Source.Next()
	for err == nil && (length == 0 || from.Time < length) {
		var to traffic.Step
		if to, err = r.options.Source.Next(); err != nil {
			break
		}
		to.Time = to.Time.Round(time.Microsecond)
		jumps += traffic.Drive(&r.world, from, to, r.leave, r.join)
		r.mostVehicles = max(r.mostVehicles, len(r.world.Vehicles()))
		until := to.Time
		if length > 0 {
			until = min(until, length)
		}
		from, err = to, r.advance(ctx, until, length)
	}
	if errors.Is(err, io.EOF) {
		return jumps, nil
	}
	return jumps, err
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

func (r *run) result(jumps int) (Result, error) {
	switch {
	case r.world.Now() <= r.Warmup:
		return Result{}, shortRun(r.world.Now(), r.Warmup)
	case r.mostVehicles == 0 && jumps > 0:
		return Result{}, errors.New("every vehicle jumps farther than it can drive: check that positions are in metres, speeds in m/s and times in seconds")
	case r.mostVehicles == 0:
		return Result{}, errors.New("no vehicle is on the road for two steps in a row: give other traffic, or a longer --duration")
	}
	result := Result{Version: ResultVersion, Figures: r.scorer.Close(), Vehicles: r.mostVehicles, Jumps: jumps, Settings: r.Settings}
	result.Buildings, result.Outlines = len(r.layout.standing), r.layout.standing
	if jumps > 0 {
		result.TrafficWarnings = []string{fmt.Sprintf("jumps in the traffic: %d. A vehicle that moves farther than it can drive, as in SUMO's teleports, leaves the road and comes back", jumps)}
	}
	result.TrafficWarnings = append(result.TrafficWarnings, r.layout.warnings(&r.world)...)
	if len(r.groupScorers) > 0 {
		result.Groups = map[Group]score.Figures{}
		for group, scorer := range r.groupScorers {
			result.Groups[group] = scorer.Close()
		}
	}
	if r.inspector != nil {
		result.Core = r.inspector.Close()
	}
	if r.surveyor != nil {
		result.Places = r.surveyor.Close()
	}
	if r.correlator != nil {
		result.Correlation = r.correlator.Close()
	}
	return result, nil
}
