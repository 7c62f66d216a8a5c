// Package selftest owns the trial of two real cards: each sends frames through
// the daemon's gate, and judges the other's delivery, rate, timing and backoff, and how well
// they agree on slot time. It needs no daemon, position or neighbour table.
package selftest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"cpsd/internal/cpuidle"
	"cpsd/internal/daemon/config"
	"cpsd/ocb"
)

// Options say how to test.
type Options struct {
	// Config gives the channel, the rate, the slot and the target.
	Config config.Config
	// Interfaces are this machine's cards: one, or two that test each other.
	Interfaces []string
	// Wait is how long to look for the other card, and Duration how long to send.
	Wait, Duration time.Duration
	// Progress is called with a line for each step.
	Progress func(string)
}

// Run tests the cards, puts them back as they were, and returns a result for each.
func Run(ctx context.Context, o Options) (results []Result, err error) {
	release, sleepErr := cpuidle.Host.Limit()
	defer release()
	if sleepErr != nil {
		o.Progress(sleepErr.Error() + ": " + cpuidle.Cure)
	}
	var stations []*station
	for _, name := range o.Interfaces {
		s, openErr := open(name, o)
		if openErr != nil {
			return nil, errors.Join(openErr, closeAll(stations))
		}
		stations = append(stations, s)
	}
	if len(stations) == 2 { // pair them, so that neither picks a third card under test nearby
		stations[0].receiver.peerAddress, stations[1].receiver.peerAddress = stations[1].address, stations[0].address
	}
	results = make([]Result, len(stations))
	group, ctx := errgroup.WithContext(ctx)
	for i, s := range stations {
		group.Go(func() (err error) {
			results[i], err = s.run(ctx)
			return err
		})
	}
	err = group.Wait()
	return results, errors.Join(err, closeAll(stations))
}

func open(name string, o Options) (*station, error) {
	cfg := o.Config.Radios()[0]
	cfg.Interface = name
	radio, err := ocb.Open(cfg)
	if err != nil {
		return nil, err
	}
	if err := radio.Tend(); err != nil {
		return nil, errors.Join(err, radio.Close())
	}
	state := radio.State()
	o.Progress(fmt.Sprintf("%s (%s) is on %d MHz, by the send path %q", name, state.Driver, o.Config.Frequency, state.Path))
	return newStation(name, radio, o), nil
}

func closeAll(stations []*station) (err error) {
	for _, s := range stations {
		s.gate.Close() // before the sockets that it writes to
		err = errors.Join(err, s.radio.Close())
	}
	return err
}
