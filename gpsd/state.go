package gpsd

import (
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"time"
)

// A Condition says whether fixes come from the receiver, or where they stop.
type Condition string

// The conditions, from worst to best.
const (
	Unreachable Condition = "no_gpsd"     // there is no connection
	NoReceiver  Condition = "no_receiver" // gpsd has none, or not the one pinned
	Quiet       Condition = "gpsd_silent" // the connection is open, and no reports come
	NoFix       Condition = "no_fix"      // reports come, with no new position
	Starting    Condition = "starting"    // the client is new, and nothing is known to be wrong
	Fixed       Condition = "fixed"       // the last fix is at most 3 s old
)

// State is a client's condition, in words for the operator. Names that come
// from gpsd are quoted.
type State struct {
	Condition Condition
	// Device is the receiver of the last fix on this connection.
	Device string
	// Detail says what is so, and Cure what to do, unless the condition is Fixed or Starting.
	Detail, Cure string
}

// observations are what has been seen on the present connection.
type observations struct {
	connected bool
	// failure is why there is no connection, once one has been tried.
	failure error
	// gotReport says that some report came, and listed that gpsd gave its devices.
	gotReport, listed bool
	devices           []string
	device            string
	reportAt, fixAt   time.Time
}

func (o *observations) take(r *report, followed bool, now time.Time) {
	o.gotReport = true
	switch {
	case followed:
		o.reportAt = now
	case r.Class == "DEVICES":
		o.listed, o.devices = true, nil
		for _, d := range r.Devices {
			o.add(d.Path)
		}
	case r.Class == "DEVICE" && r.Activated.within(0, 0):
		o.devices = slices.DeleteFunc(o.devices, func(d string) bool { return d == r.Path })
	case r.Class == "DEVICE":
		o.add(r.Path)
	}
}

func (o *observations) add(device string) {
	if device != "" && len(o.devices) < maxDevices && !slices.Contains(o.devices, device) {
		o.devices = append(o.devices, device)
	}
}

func (o *observations) state(cfg Config, now time.Time) State {
	gpsd := "gpsd at " + cfg.Address
	is := func(c Condition, detail, cure string) State { return State{c, o.device, detail, cure} }
	switch {
	case !o.connected:
		return is(Unreachable, fmt.Sprintf("cannot reach %s (%s)", gpsd, cause(o.failure)),
			`start it ("systemctl start gpsd"), or correct its address`)
	case now.Sub(o.fixAt) <= fixLifetime:
		return is(Fixed, gpsd+" has a fix", "")
	case now.Sub(o.reportAt) <= fixLifetime:
		return is(NoFix, "the receiver has no fix",
			`give its antenna a clear view of the sky; a cold start takes minutes, and "cgps" shows the satellites`)
	case !o.gotReport:
		return is(Quiet, fmt.Sprintf("%s takes the connection and sends no report", gpsd),
			`restart it ("systemctl restart gpsd"), and check that this is gpsd's address`)
	case o.listed && len(o.devices) == 0:
		return is(NoReceiver, gpsd+" has no receiver",
			"plug one in, name it under DEVICES in /etc/default/gpsd, and restart gpsd, which forgets a receiver that it fails to open")
	case o.listed && cfg.Device != "" && !slices.Contains(o.devices, cfg.Device):
		return is(NoReceiver, fmt.Sprintf("%s has no receiver %q, only %.80q", gpsd, cfg.Device, o.devices),
			"plug it in, or name one that gpsd has, as gpsd spells it")
	}
	return is(Quiet, gpsd+" is connected but silent", `check the receiver's cable and power, or restart gpsd ("systemctl restart gpsd")`)
}

// cause leaves out the addresses of a network error, which differ at each attempt.
func cause(err error) string {
	var op *net.OpError
	switch {
	case err == nil:
		return "still connecting"
	case errors.Is(err, io.EOF):
		return "it closed the connection"
	case errors.As(err, &op):
		return op.Err.Error()
	}
	return err.Error()
}
