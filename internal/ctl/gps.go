package ctl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"cpsd/gpsd"
	"cpsd/unit"
)

type gpsCommand struct {
	GPSD   string        `help:"Where gpsd listens, if not where the configuration says." name:"gpsd" placeholder:"HOST:PORT"`
	Device string        `help:"The receiver to use, by gpsd's name for it." placeholder:"PATH"`
	JSON   bool          `help:"Print a line of JSON for each measurement."`
	For    time.Duration `help:"Stop after this time." placeholder:"TIME"`
}

func (c *gpsCommand) Validate() error {
	if _, _, err := net.SplitHostPort(c.GPSD); err != nil && c.GPSD != "" {
		return errors.New("--gpsd takes HOST:PORT, such as 127.0.0.1:2947")
	}
	if c.For < 0 {
		return errors.New("--for cannot be negative")
	}
	return nil
}

func (c *gpsCommand) Run(ctx context.Context, in *invocation) error {
	source := gpsd.Config{Address: c.GPSD, Device: c.Device}
	if c.GPSD == "" {
		configured := installedConfig().Position
		source = gpsd.Config{Address: configured.GPSD, Device: cmp.Or(c.Device, configured.Device)}
	}
	ctx, cancel := cancelAfter(ctx, c.For)
	defer cancel()

	client, write := gpsd.NewClient(source), writeFix
	if c.JSON {
		write = writeFixJSON
	}
	fixes := 0
	var writeErr error
	done := make(chan struct{})
	go func() {
		defer close(done)
		client.Run(ctx, func(f gpsd.Fix) {
			fixes++
			if writeErr = cmp.Or(writeErr, write(in.out, &f)); writeErr != nil {
				cancel()
			}
		})
	}()

	// Report each problem once, when the client's condition changes.
	ticks := time.NewTicker(gpsPoll)
	defer ticks.Stop()
	for reported := gpsd.Fixed; ; {
		select {
		case <-ticks.C:
			state := client.State()
			if state.Condition != reported && state.Cure != "" {
				in.printError(errors.New(withCure(state.Detail, state.Cure)))
			}
			reported = state.Condition
		case <-done:
			if state := client.State(); fixes == 0 {
				return fmt.Errorf("no fix came: %s", withCure(state.Detail, state.Cure))
			}
			return writeErr
		}
	}
}

func writeFixJSON(out io.Writer, f *gpsd.Fix) error {
	line := struct {
		Time         time.Time             `json:"time,omitzero"`
		Lat          unit.Degrees          `json:"lat"`
		Lon          unit.Degrees          `json:"lon"`
		Speed        *unit.MetresPerSecond `json:"speed,omitempty"`
		Track        *unit.Degrees         `json:"track,omitempty"`
		Error        unit.Metres           `json:"error_m,omitempty"`
		DeadReckoned bool                  `json:"dead_reckoned,omitempty"`
		Simulated    bool                  `json:"simulated,omitempty"`
	}{Time: f.Time, Lat: f.Lat, Lon: f.Lon, Error: f.Error, DeadReckoned: f.DeadReckoned, Simulated: f.Simulated}
	if f.HasSpeed {
		line.Speed = &f.Speed
	}
	if f.HasTrack {
		line.Track = &f.Track
	}
	return writeJSON(out, line)
}

func writeFix(out io.Writer, f *gpsd.Fix) error {
	when, speed, track := "no time", "-", "-"
	if !f.Time.IsZero() {
		when = f.Time.UTC().Format("2006-01-02T15:04:05.000Z")
	}
	if f.HasSpeed {
		speed = fmt.Sprintf("%.1f m/s", f.Speed)
	}
	if f.HasTrack {
		track = fmt.Sprintf("%.0f°", f.Track)
	}
	quality := ""
	if f.Error > 0 {
		quality = fmt.Sprintf("  ±%.0f m", f.Error)
	}
	if f.DeadReckoned {
		quality += "  dead reckoning"
	}
	if f.Simulated {
		quality += "  simulated"
	}
	p := &page{}
	p.line("%-24s  %11.7f  %12.7f  %9s  %4s  %s%s", when, f.Lat, f.Lon, speed, track, f.Device, quality)
	return p.writeTo(out)
}
