// Package config owns cpsd's configuration file: its keys, their defaults and
// limits, which of them a reload can change, and what to tell a user who gets
// one wrong.
package config

import (
	_ "embed" // for the default file
	"log/slog"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/ofdm"
	"cpsd/ocb"
	"cpsd/tdma"
	"cpsd/unit"
)

// DefaultPath is where the package installs the configuration.
const DefaultPath = "/etc/cpsd/cpsd.toml"

// DefaultFile is the commented default file.
//
//go:embed cpsd.toml
var DefaultFile string

// A MAC is the way in which frames get onto the air.
type MAC string

// The MACs.
const (
	CPS  MAC = "cps"  // as Schedule.Access says
	CSMA MAC = "csma" // at once, as plain 802.11p
)

// A Fallback is what a node does while it cannot keep to the schedule.
type Fallback string

// The fallbacks.
const (
	FallbackSilent Fallback = "silent"
	FallbackAuto   Fallback = "auto" // csma while no neighbour uses slots, and otherwise urgent frames only
	FallbackCSMA   Fallback = "csma"
)

// A ClockSource says where slot time comes from.
type ClockSource string

// The sources of slot time.
const (
	ClockAuto   ClockSource = "auto" // the system clock while that is good, and otherwise agreement over the air
	ClockSystem ClockSource = "system"
)

// A SendPath is the way in which frames are written to the card.
type SendPath string

// The send paths.
const (
	PathAuto   SendPath = "auto"   // by what the wiphy offers
	PathOCB    SendPath = "ocb"    // an interface in OCB mode
	PathInject SendPath = "inject" // injection on a monitor interface
)

// A LogFormat is the form of the log's lines.
type LogFormat string

// The log formats.
const (
	LogText LogFormat = "text"
	LogJSON LogFormat = "json"
)

// Config is the configuration in effect. The default file describes each key.
type Config struct {
	Version   int
	Interface string
	Frequency unit.MHz
	MAC       MAC
	Fallback  Fallback

	Radio struct {
		Width    unit.MHz
		Rate     unit.Mbps
		Power    unit.DBm
		SendPath SendPath
		// ShortBackoff sends data in the voice class.
		ShortBackoff bool
		// ControlInterface is the second radio, for beacons, or empty.
		ControlInterface string
		ControlFrequency unit.MHz
	}
	Schedule struct {
		Access   cps.Access
		Election cps.Election
		Target   float64
		Range    unit.Metres
		Slot     time.Duration
	}
	TAP   struct{ Name string }
	Queue struct {
		Length  int
		MaxAge  time.Duration
		Replace bool
		// StatePorts are the BTP ports whose frames replace their unsent ones, whatever Replace says.
		StatePorts []int
	}
	// A frame is Urgent if its socket's priority, its DSCP or its BTP port is listed.
	Urgent   struct{ Priorities, DSCP, BTPPorts []int }
	Position struct {
		// Fixed is nil where the position comes from gpsd.
		Fixed        *cps.Position
		GPSD, Device string
		// Map is the path of a file of buildings, or empty.
		Map   string
		Coast time.Duration
		// A fix is used only within MaxError, and one so marked only if DeadReckoning or Simulated is set.
		MaxError                 unit.Metres
		DeadReckoning, Simulated bool
	}
	Clock struct {
		Source ClockSource
		Trust  bool
		// Offset is added to the system clock.
		Offset time.Duration
		// MaxError bounds the kernel's error estimate, and Tolerance the
		// disagreement with neighbours.
		MaxError, Tolerance time.Duration
	}
	Record struct {
		// Directory is empty where nothing is recorded. MaxSize is in megabytes.
		Directory string
		MaxSize   int
		Payloads  bool
	}
	Control struct{ Socket, Group string }
	Metrics struct{ Listen string }
	// Security.KeyFile is read by Keys.
	Security struct{ KeyFile string }
	Log      struct {
		Level  slog.Level
		Format LogFormat
	}
	Testbed struct {
		// Stretch is how many times slower than the system clock the protocol's
		// time runs: slots, airtime and all.
		Stretch int
		// Airtime says that a medium gives the frames of hwsim radios their airtime.
		Airtime bool
		// Drift is by how many millionths the node's clock runs fast.
		Drift float64
	}
}

// Default returns the configuration of the default file.
func Default() Config {
	core := cps.DefaultConfig()
	c := Config{Version: formatVersion, Interface: "wlan0", Frequency: core.Frequency, MAC: CPS, Fallback: FallbackSilent}
	c.Radio.Width, c.Radio.Rate, c.Radio.Power, c.Radio.SendPath = core.Width, core.Rate, 18, PathAuto
	c.Schedule.Access, c.Schedule.Election, c.Schedule.Slot = cps.AccessNeeded, core.Election, core.Slot
	c.Schedule.Target, c.Schedule.Range = core.Requirement.Target, core.Requirement.Range
	c.TAP.Name = "cps0"
	c.Queue.Length, c.Queue.MaxAge = 64, time.Second
	c.Queue.StatePorts, c.Urgent.BTPPorts = []int{2001}, []int{2002} // CAM and DENM, in ETSI TS 103 248
	c.Urgent.Priorities = []int{6, 7}                                // 802.11's voice class
	c.Urgent.DSCP = []int{46, 48, 56}                                // EF, CS6 and CS7
	c.Position.GPSD, c.Position.Coast = "127.0.0.1:2947", core.Coast
	c.Position.MaxError = 75 // half the default range
	c.Clock.MaxError, c.Clock.Tolerance = 100*time.Microsecond, core.ClockTolerance
	c.Clock.Source, c.Record.MaxSize = ClockAuto, 2000
	c.Control.Socket = "/run/cpsd/control.sock"
	c.Log.Level, c.Log.Format = slog.LevelInfo, LogText
	c.Testbed.Stretch = 1
	return c
}

// Mode returns the channel's width and rate.
func (c *Config) Mode() ofdm.Mode { return ofdm.Mode{Width: c.Radio.Width, Rate: c.Radio.Rate} }

// Radios returns the configuration of the data radio, and then of the control radio, if any.
func (c *Config) Radios() []ocb.Config {
	data := ocb.Config{Interface: c.Interface, Frequency: c.Frequency, Width: c.Radio.Width, Rate: c.Radio.Rate, Power: c.Radio.Power}
	data.ShortBackoff = c.Radio.ShortBackoff && c.MAC == CPS // plain 802.11p is best effort
	if c.Radio.SendPath != PathAuto {
		data.Path = ocb.Path(c.Radio.SendPath)
	}
	if c.Radio.ControlInterface == "" {
		return []ocb.Config{data}
	}
	control := data
	control.ShortBackoff = false
	control.Interface, control.Frequency = c.Radio.ControlInterface, c.Radio.ControlFrequency
	return []ocb.Config{data, control}
}

// Timing returns what decides how much fits in a slot.
func (c *Config) Timing() tdma.Timing {
	return tdma.Timing{Slot: c.Schedule.Slot, Width: c.Radio.Width, Rate: c.Radio.Rate}
}

// Core returns the core's configuration, but for its Address and Seed.
func (c *Config) Core() cps.Config {
	core := cps.DefaultConfig()
	core.Requirement = cps.Requirement{Target: c.Schedule.Target, Range: c.Schedule.Range}
	core.Access, core.Election, core.Slot = c.Schedule.Access, c.Schedule.Election, c.Schedule.Slot
	core.ShortBackoff = c.Radio.ShortBackoff
	core.Frequency, core.Width, core.Rate = c.Frequency, c.Radio.Width, c.Radio.Rate
	core.ControlRadio = c.Radio.ControlInterface != ""
	core.Coast, core.ClockTolerance = c.Position.Coast, c.Clock.Tolerance
	return core
}
