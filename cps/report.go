package cps

import (
	"time"

	"cpsd/unit"
)

// A Silence is the reason why a node sends no data.
type Silence string

// The reasons for silence.
const (
	NotSilent        Silence = ""
	NoPosition       Silence = "no_position"       // no fix yet, or none for longer than Config.Coast
	Discovering      Silence = "discovering"       // listening for neighbours, after a start or a jump
	ClockDisagrees   Silence = "clock_disagrees"   // the neighbours' clocks outvote ours
	DuplicateAddress Silence = "duplicate_address" // another node has our address, and we are the one to yield
	ClockSettling    Silence = "clock_settling"    // it is taking up its neighbours' slot time
	NoSlot           Silence = "no_slot"           // no claim has come into force yet
)

// A Sending says how a node sends its data now, and why.
type Sending string

// The ways of sending.
const (
	SendingOpen      Sending = "open"      // at once: carrier sense keeps the requirement
	SendingCrowded   Sending = "crowded"   // in slots: the load or the losses are too high for carrier sense
	SendingFollowing Sending = "following" // in slots: a vehicle in conflict with this one needs them
	SendingAlways    Sending = "always"    // in slots, by its configuration
)

// Status is a node's state at its latest slot.
type Status struct {
	Silence Silence
	Sending Sending
	// Load is the share of the air that is offered around the node, under AccessNeeded.
	Load float64
	// Part is the air that each of its claims holds.
	Part  time.Duration
	Walls Walls
	// WrongMap says that its map is set aside: it has no building anywhere near, or vehicles drive through them.
	WrongMap bool
	// Position is the node's filtered position, unless Silence is NoPosition.
	Position Position
	// FixAge is the time since the last fix that was taken.
	FixAge time.Duration
	// Known counts the vehicles in the table, and Conflicts those of them that
	// may not share a slot with this one.
	Known, Conflicts int
	// SlotsHeld and SlotsWanted are slots a second. Under ONAMA the first is
	// the recent rate of slots won among those asked for.
	SlotsHeld, SlotsWanted float64
	// Radius is the learnt radius that this node needs, as a receiver, for a
	// link as long as its own range.
	Radius unit.Metres
	// Reach is how far the node's sender region extends from it.
	Reach unit.Metres
	// Receivers counts the discs in the sender region, and Signalled those that
	// beacons carry after the set cover.
	Receivers, Signalled int
	// ClockDissenters counts the neighbours whose clocks disagree with ours, and
	// ClockOffset is how far ours is ahead of theirs.
	ClockDissenters int
	ClockOffset     time.Duration
	SlotTime        SlotTime
	// AddressShared says that another node was lately heard with our address.
	AddressShared bool
	// BeaconInterval is the present time between this node's beacons.
	BeaconInterval time.Duration
	// BeaconsHeard counts beacons taken, and Rejected those dropped, and the
	// records and fixes dropped, by reason.
	BeaconsHeard uint64
	Rejected     map[Rejection]uint64
	// SlottedBeacons counts those from vehicles that may be sending in slots. It
	// goes on while the node lacks a position or a good clock.
	SlottedBeacons uint64
}

// A Rejection is the reason why input was dropped. It is the error of Node.Hear.
type Rejection string

func (r Rejection) Error() string { return "dropped: " + string(r) }

// The reasons for dropping input.
const (
	Malformed       Rejection = "malformed"       // not a beacon
	OtherVersion    Rejection = "other_version"   // a beacon format that this build cannot read
	OtherSchedule   Rejection = "other_schedule"  // its sender's slots or channel differ from ours
	Unauthenticated Rejection = "unauthenticated" // not sealed with one of our keys
	Replayed        Rejection = "replayed"        // no newer than one already heard
	OtherClock      Rejection = "other_clock"     // its sender's clock disagrees with ours
	OwnAddress      Rejection = "own_address"     // sent under our address
	Absurd          Rejection = "absurd"          // a value that no vehicle in range can have
	TableFull       Rejection = "table_full"      // a new vehicle, while the table is at its limit
	Unplaced        Rejection = "unplaced"        // heard before this node knew its own position
	BadFix          Rejection = "bad_fix"         // a fix that is not finite, is out of order, or jumps
)

// Rejections returns every reason for dropping input.
func Rejections() []Rejection {
	return []Rejection{
		Malformed, OtherVersion, OtherSchedule, Unauthenticated, Replayed, OtherClock,
		OwnAddress, Absurd, TableFull, Unplaced, BadFix,
	}
}

// An Offset is a position as seen from the node.
type Offset struct{ East, North unit.Metres }

// A Neighbor is a vehicle in the node's table.
type Neighbor struct {
	Address  Address
	Offset   Offset
	Distance unit.Metres
	Speed    unit.MetresPerSecond
	Track    unit.Degrees
	// Age is the time since it made its newest record.
	Age time.Duration
	// Direct says that its own beacons are heard, and Signal how strongly.
	Direct bool
	Signal unit.DBm
	// Conflict says that it may not share a slot with this node.
	Conflict bool
	Election Election
	// SlotsHeld is its claims, in slots a second.
	SlotsHeld float64
}

// A Stranger is a node that is heard but cannot be scheduled with.
type Stranger struct {
	Address Address
	Reason  Rejection
	// Detail says what differs, such as "its slot is 5ms, ours is 2.5ms".
	Detail string
	Age    time.Duration
}

// A Verdict says whether a link meets its sender's target.
type Verdict string

// The verdicts.
const (
	Unknown      Verdict = "unknown"      // too few frames to tell
	Met          Verdict = "met"          // the whole confidence interval is at or above the target
	Below        Verdict = "below"        // the whole confidence interval is below it
	Unattainable Verdict = "unattainable" // below, and no larger region would help
)

// A Cause says why a link misses its target.
type Cause string

// The causes.
const (
	Obstruction  Cause = "obstruction"  // most was lost behind a wall, or with a signal too weak for a quiet channel
	Interference Cause = "interference" // the signal would have been strong enough
)

// A Link is the way from a sender to this node, which is within its range.
type Link struct {
	From     Address
	Distance unit.Metres
	Target   float64
	// Sent and Received count the data frames of the recent Window.
	Sent, Received int
	Window         time.Duration
	// Until is the end of that window.
	Until unit.Instant
	// Low and High bound the delivery ratio with 95% confidence.
	Low, High float64
	Verdict   Verdict
	// Cause is empty unless the link is Below or Unattainable.
	Cause Cause
	// Radius is that of the link's exclusion region around this node.
	Radius unit.Metres
	// Origin names the rule that set the radius: a Mechanism.
	Origin Mechanism
}

// A Disc is one receiver's part of a sender region.
type Disc struct {
	Centre Offset
	Radius unit.Metres
}

// A SlotUse says what a slot is for, as far as the node knows.
type SlotUse string

// The uses of a slot.
const (
	SlotFree      SlotUse = "free"
	SlotControl   SlotUse = "control"
	SlotOurs      SlotUse = "ours"
	SlotAnnounced SlotUse = "announced" // claimed by this node, and not yet in force
	SlotOthers    SlotUse = "others"    // a vehicle in conflict with this one may send
)
