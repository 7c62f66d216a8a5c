package control

import (
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// A State says what becomes of the application's frames.
type State string

// The states.
const (
	Sending  State = "sending"  // as the configured MAC says
	Fallback State = "fallback" // as plain 802.11p, for want of a schedule
	Silent   State = "silent"
)

// Status is the daemon's state and its counters.
type Status struct {
	Time    time.Time `json:"time"`
	Version string    `json:"daemon_version"`
	Uptime  Seconds   `json:"uptime_s"`

	State State `json:"state"`
	// Reason names the problem that keeps the node from Sending.
	Reason string `json:"reason,omitempty"`
	// Problems are all that is wrong, that one first. A sending node may have some too.
	Problems []Problem `json:"problems,omitempty"`

	// MAC is "cps" or "csma".
	MAC      string     `json:"mac"`
	Radio    Radio      `json:"radio"`
	TAP      TAP        `json:"tap"`
	Position Position   `json:"position"`
	Clock    Clock      `json:"clock"`
	Schedule Schedule   `json:"schedule"`
	Links    LinkCounts `json:"links"`
	Frames   Frames     `json:"frames"`
	Beacons  Beacons    `json:"beacons"`
	// Lateness is how long after their planned times frames were written to the card.
	Lateness   Histogram `json:"lateness"`
	QueueDelay Histogram `json:"queue_delay"`
	// RecentQueueDelay covers the last RecentSpan. An older daemon gives none.
	RecentQueueDelay *Histogram `json:"recent_queue_delay,omitempty"`
	Strangers        []Stranger `json:"strangers,omitempty"`
}

// A Problem is something that is wrong, in words for the operator.
type Problem struct {
	// Reason is a fixed name for scripts, such as "no_fix".
	Reason string `json:"reason"`
	Detail string `json:"detail"`
	Cure   string `json:"cure,omitempty"`
}

// Radio describes the data radio.
type Radio struct {
	Interface string    `json:"interface"`
	Address   string    `json:"address,omitempty"`
	Driver    string    `json:"driver,omitempty"`
	SendPath  string    `json:"send_path,omitempty"`
	OnAir     bool      `json:"on_air"`
	Frequency unit.MHz  `json:"frequency_mhz"`
	Width     unit.MHz  `json:"width_mhz"`
	Rate      unit.Mbps `json:"rate_mbps"`
	Power     unit.DBm  `json:"power_dbm"`
	// ControlInterface and ControlFrequency describe the second radio, if any.
	ControlInterface string   `json:"control_interface,omitempty"`
	ControlFrequency unit.MHz `json:"control_frequency_mhz,omitempty"`
}

// TAP describes the applications' device.
type TAP struct {
	Name string `json:"name"`
	MTU  int    `json:"mtu"`
}

// Position is where the node takes itself to be. What it does not know is nil.
type Position struct {
	// Source is "gpsd" or "fixed", and Device gpsd's name for the receiver.
	Source string        `json:"source"`
	Device string        `json:"device,omitempty"`
	Lat    *unit.Degrees `json:"lat,omitempty"`
	Lon    *unit.Degrees `json:"lon,omitempty"`
	FixAge *Seconds      `json:"fix_age_s,omitempty"`
}

// Clock is how good the node's clock is.
type Clock struct {
	Trusted bool `json:"trusted"`
	// Error is the time daemon's estimate, if it gives one, and the drift since an update was due.
	Error *Seconds `json:"error_s,omitempty"`
	// Offset is how far the clock is ahead of the Dissenters' clocks.
	Offset     Seconds `json:"offset_s"`
	Dissenters int     `json:"dissenters"`
	// Steps counts the times that the clock jumped.
	Steps uint64 `json:"steps"`
	// RealTime says that the slot loop has real-time priority.
	RealTime bool `json:"real_time"`
	// The rest is cps.SlotTime. An older daemon gives no Source. Bound is nil while no neighbour's clock is measured.
	Source     cps.TimeSource `json:"source,omitempty"`
	Hops       int            `json:"hops,omitempty"`
	Bound      *Seconds       `json:"bound_s,omitempty"`
	Correction Seconds        `json:"correction_s"`
	Rate       float64        `json:"rate_ppm"`
	CardStamps bool           `json:"card_stamps"`
	// Doubt says why the system clock is not used, if it is not.
	Doubt string `json:"doubt,omitempty"`
}

// Schedule is the node's requirement, slots and region; cps.Status explains the fields.
type Schedule struct {
	Election    cps.Election `json:"election"`
	Slot        Seconds      `json:"slot_s"`
	Stretch     int          `json:"stretch"`
	Target      float64      `json:"target"`
	Range       unit.Metres  `json:"range_m"`
	Known       int          `json:"known"`
	Conflicts   int          `json:"conflicts"`
	SlotsHeld   float64      `json:"slots_held_hz"`
	SlotsWanted float64      `json:"slots_wanted_hz"`
	Radius      unit.Metres  `json:"radius_m"`
	Reach       unit.Metres  `json:"reach_m"`
	// Access is the setting, and Sending what holds now. Sending is empty while the
	// core does not decide how frames go. An older daemon gives neither, nor a Part.
	Access  cps.Access  `json:"access,omitempty"`
	Sending cps.Sending `json:"sending,omitempty"`
	Load    float64     `json:"load"`
	Part    Seconds     `json:"part_s,omitempty"`
	Walls   cps.Walls   `json:"walls,omitempty"`
}

// Frames counts data frames since the start. Offered = Sent + Queued + all Dropped.
type Frames struct {
	Offered uint64 `json:"offered"`
	Sent    uint64 `json:"sent"`
	Queued  uint64 `json:"queued"`
	// Dropped has every reason, at zero if need be.
	Dropped map[string]uint64 `json:"dropped"`
	// Escaped counts those of Sent, and the beacons, whose write returned too late for their slot.
	Escaped uint64 `json:"escaped"`
	// SlotsSkipped counts slots given up for a late wake.
	SlotsSkipped uint64 `json:"slots_skipped"`
	// Urgent counts those of Offered that were queued as urgent, and UrgentOverLimit
	// those that the rate limit made ordinary. Repeats are their further copies, beyond Sent.
	Urgent          uint64 `json:"urgent"`
	UrgentOverLimit uint64 `json:"urgent_over_limit"`
	Repeats         uint64 `json:"repeats"`
	// Received counts frames passed up to the TAP device.
	Received uint64 `json:"received"`
	// Discarded counts, by reason, frames heard and not passed up.
	Discarded map[string]uint64 `json:"discarded"`
}

// Beacons counts control frames since the start.
type Beacons struct {
	Sent     uint64                   `json:"sent"`
	Missed   uint64                   `json:"missed"`
	Heard    uint64                   `json:"heard"`
	Rejected map[cps.Rejection]uint64 `json:"rejected"`
	Interval Seconds                  `json:"interval_s"`
	// Keys counts the shared keys in use.
	Keys int `json:"keys"`
}

// A Stranger is a node that is heard but cannot be scheduled with.
type Stranger struct {
	Address string        `json:"address"`
	Reason  cps.Rejection `json:"reason"`
	Detail  string        `json:"detail,omitempty"`
	Age     Seconds       `json:"age_s"`
}

// SetCore fills in all that the core knows. It leaves the State and the Problems alone.
func (s *Status) SetCore(core cps.Status, links []cps.Link, strangers []cps.Stranger) {
	if core.Silence != cps.NoPosition {
		s.Position.Lat, s.Position.Lon, s.Position.FixAge = &core.Position.Lat, &core.Position.Lon, new(SecondsOf(core.FixAge))
	}
	s.Clock.Offset, s.Clock.Dissenters = SecondsOf(core.ClockOffset), core.ClockDissenters
	t := core.SlotTime
	s.Clock.Source, s.Clock.Hops, s.Clock.Correction, s.Clock.Rate, s.Clock.CardStamps = t.Source, t.Hops, SecondsOf(t.Offset), 1e6*t.Rate, t.CardStamps
	if t.Bound > 0 {
		s.Clock.Bound = new(SecondsOf(t.Bound))
	}
	s.Schedule.Known, s.Schedule.Conflicts = core.Known, core.Conflicts
	s.Schedule.SlotsHeld, s.Schedule.SlotsWanted = core.SlotsHeld, core.SlotsWanted
	s.Schedule.Radius, s.Schedule.Reach, s.Schedule.Walls = core.Radius, core.Reach, core.Walls
	s.Schedule.Sending, s.Schedule.Load, s.Schedule.Part = core.Sending, core.Load, SecondsOf(core.Part)
	if core.Sending == cps.SendingOpen {
		s.Schedule.Part = 0
	}
	s.Beacons.Heard, s.Beacons.Interval = core.BeaconsHeard, SecondsOf(core.BeaconInterval)
	s.Beacons.Rejected = map[cps.Rejection]uint64{}
	for _, reason := range cps.Rejections() {
		s.Beacons.Rejected[reason] = core.Rejected[reason]
	}
	s.Links = countLinks(links)
	s.Strangers = nil
	for _, o := range strangers {
		s.Strangers = append(s.Strangers, Stranger{o.Address.String(), o.Reason, o.Detail, SecondsOf(o.Age)})
	}
}
