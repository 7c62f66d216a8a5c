package cps

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"time"

	"cpsd/cps/internal/beacon"
	"cpsd/cps/internal/calendar"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

// An Address is a radio's MAC address, and a vehicle's name in the protocol.
type Address [6]byte

func (a Address) String() string { return net.HardwareAddr(a[:]).String() }

// An Election decides which of the vehicles in conflict sends in a slot.
type Election string

// The elections.
const (
	Claims Election = "claims" // vehicles claim slots of a repeating cycle
	ONAMA  Election = "onama"  // the paper's: by hashed priority, afresh in each slot
)

// Access says when a node sends in slots.
type Access string

// The kinds of access. Under either, the caller goes by Node.Grant and Node.Open.
const (
	// AccessSlots sends every frame in a slot, or in a part of one.
	AccessSlots Access = "slots"
	// AccessNeeded sends at once where carrier sense keeps the requirement, and
	// otherwise like AccessSlots. Under ONAMA it is always like AccessSlots.
	AccessNeeded Access = "needed"
)

// Tracking is the way in which positions are carried forward between reports.
type Tracking string

// The ways of tracking.
const (
	TrackUKF      Tracking = "ukf"      // the IDM/ACC model in an unscented Kalman filter
	TrackVelocity Tracking = "velocity" // the last report, moved on at its velocity
	TrackHold     Tracking = "hold"     // the last report
)

// A Mechanism is a part of the protocol that an experiment can switch off.
type Mechanism string

// The mechanisms.
const (
	SelfReference     Mechanism = "self-reference"     // a link's first radius from another link to its receiver
	NeighborReference Mechanism = "neighbor-reference" // ... from a link to a receiver close by
	Pairwise          Mechanism = "pairwise"           // ... from the harm of a single interferer
	TransientLinks    Mechanism = "transient-links"    // a link's radius is set afresh as it moves
	LinkMemory        Mechanism = "link-memory"        // a link away for under 2 s keeps its radius
	BC1               Mechanism = "bc1"                // vehicles silenced by other receivers count as no interference
	BC2               Mechanism = "bc2"                // covered receivers keep a region of their own
	SetCover          Mechanism = "set-cover"          // only the discs that matter are signalled
	EventBeacons      Mechanism = "event-beacons"      // a beacon at once after a lane change or a turn
	Controller        Mechanism = "controller"         // radii follow the measured delivery
	Relaying          Mechanism = "relaying"           // beacons carry other vehicles' records
	Rhythm            Mechanism = "rhythm"             // claims follow the application's period
	Packing           Mechanism = "packing"            // claims prefer slots in use just outside the region
	EdgeLinks         Mechanism = "edge-links"         // under claims, a margin for links at the edge of their range, or of the traffic
	Parts             Mechanism = "parts"              // where slots are short, a claim holds only the air that a frame needs
	Borrowing         Mechanism = "borrowing"          // under AccessNeeded, a node that is short of claims uses air that nobody has claimed
	Streets           Mechanism = "streets"            // under claims, vehicles that walls part may share a slot
)

// Mechanisms returns all that can be switched off.
func Mechanisms() []Mechanism {
	return []Mechanism{
		SelfReference, NeighborReference, Pairwise, TransientLinks, LinkMemory, BC1, BC2,
		SetCover, EventBeacons, Controller, Relaying, Rhythm, Packing, EdgeLinks, Parts, Borrowing, Streets,
	}
}

// A Requirement is what a sender asks for: that the share Target of its frames
// reach every vehicle within Range.
type Requirement struct {
	Target float64
	Range  unit.Metres
}

// The limits of a configuration.
const (
	MinTarget             = 0.5
	MaxTarget             = 0.99
	MinRange  unit.Metres = 10
	MaxRange  unit.Metres = 500
	MinSlot               = 500 * time.Microsecond
	MaxSlot               = 20 * time.Millisecond
	// MinKeyBytes is the length of the shortest shared key.
	MinKeyBytes = 16
)

// Check reports a requirement outside the limits.
func (r Requirement) Check() error {
	switch {
	case !(r.Target >= MinTarget && r.Target <= MaxTarget):
		return fmt.Errorf("the target is %g: give a delivery ratio from %g to %g", r.Target, MinTarget, MaxTarget)
	case !(r.Range >= MinRange && r.Range <= MaxRange):
		return fmt.Errorf("the range is %g m: give %g to %g m", r.Range, MinRange, MaxRange)
	}
	return nil
}

// Config is all that a node is told. Start from DefaultConfig.
type Config struct {
	Address Address
	// Seed is the node's only source of chance. It must differ between nodes
	// and between starts: neighbours tell a restart, or two nodes with one
	// address, by it.
	Seed        uint64
	Requirement Requirement
	Election    Election
	// Access may be empty. The node then sends in whole slots, and Node.Holds is
	// all that the caller need go by.
	Access Access
	// ShortBackoff says that the card sends data in the voice class. It needs an Access.
	ShortBackoff bool

	// Slot is the length of a slot, in whole microseconds. It, Frequency, Width
	// and ControlRadio must be the same on all nodes.
	Slot      time.Duration
	Frequency unit.MHz
	Width     unit.MHz
	Rate      unit.Mbps
	// ControlRadio says that beacons go on a second radio, of the same width
	// and rate, and that all slots are for data.
	ControlRadio bool

	// Coast is how long the node goes on sending after its last fix. It always
	// waits until the next is overdue, by the pace of the fixes so far.
	Coast time.Duration
	// ClockTolerance is how far the arrival of a neighbour's beacons may be
	// from their stamps before the two clocks count as disagreeing.
	ClockTolerance time.Duration
	// NoAirtime says that frames may arrive as soon as they are sent, as
	// they do on hwsim's own medium, and that this is no fault of a clock.
	NoAirtime bool

	// Map may be nil. The node then learns where the walls are.
	Map *Map

	Tracking Tracking
	Without  []Mechanism
}

// DefaultConfig returns the configuration that serves every scenario, but for
// Address and Seed.
func DefaultConfig() Config {
	return Config{
		Requirement:    Requirement{Target: 0.9, Range: 150},
		Election:       Claims,
		Slot:           2500 * time.Microsecond,
		Frequency:      5900,
		Width:          10,
		Rate:           6,
		Coast:          5 * time.Second,
		ClockTolerance: 500 * time.Microsecond,
		Tracking:       TrackUKF,
	}
}

func (c *Config) mode() ofdm.Mode { return ofdm.Mode{Width: c.Width, Rate: c.Rate} }

// Check reports the first setting that cannot work, and its cure.
func (c *Config) Check() error {
	if err := errors.Join(c.Requirement.Check(), c.mode().Check()); err != nil {
		return err
	}
	switch {
	case c.Election != Claims && c.Election != ONAMA:
		return fmt.Errorf("there is no election %q: choose %q or %q", c.Election, Claims, ONAMA)
	case c.Access != "" && c.Access != AccessSlots && c.Access != AccessNeeded:
		return fmt.Errorf("there is no access %q: choose %q or %q", c.Access, AccessNeeded, AccessSlots)
	case c.Tracking != TrackUKF && c.Tracking != TrackVelocity && c.Tracking != TrackHold:
		return fmt.Errorf("there is no tracking %q: choose %q, %q or %q", c.Tracking, TrackUKF, TrackVelocity, TrackHold)
	case c.Slot < MinSlot || c.Slot > MaxSlot || c.Slot%time.Microsecond != 0:
		return fmt.Errorf("the slot is %v: give whole microseconds from %v to %v", c.Slot, MinSlot, MaxSlot)
	case c.Coast <= 0 || c.ClockTolerance <= 0:
		return errors.New("the coasting time and the clock tolerance must be positive")
	}
	if cal := calendar.New(c.Slot, c.ControlRadio); cal.BeaconBytes(c.mode()) < beacon.MinBytes {
		return fmt.Errorf("a slot of %v is too short for a beacon at %g Mb/s: lengthen the slot or raise the rate", c.Slot, c.Rate)
	}
	for _, m := range c.Without {
		if !slices.Contains(Mechanisms(), m) {
			return fmt.Errorf("there is no mechanism %q: choose from %v", m, Mechanisms())
		}
	}
	return nil
}
