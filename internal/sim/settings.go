// Package sim owns a simulated run: its settings, the wiring of traffic, air,
// MACs and scoring, and its result. A run uses one core, and the same settings
// give the same result.
package sim

import (
	"slices"
	"time"

	"github.com/alecthomas/kong"

	"cpsd/cps"
	"cpsd/internal/sim/load"
	"cpsd/internal/sim/traffic"
	"cpsd/unit"
)

// A MAC names a way of sharing the channel.
type MAC string

// The MACs.
const (
	CPS    MAC = "cps"
	Plain  MAC = "80211p"
	DCC    MAC = "dcc"
	AMAC   MAC = "amac"
	VDDCP  MAC = "vddcp"
	OCPS   MAC = "ocps"
	IOrder MAC = "iorder"
)

// MACs returns them all.
func MACs() []MAC { return []MAC{CPS, Plain, DCC, AMAC, VDDCP, OCPS, IOrder} }

func (m MAC) slotted() bool { return m != Plain && m != DCC }

// Timing says when in each period an application makes its frame.
type Timing string

// The timings.
const (
	Suited   Timing = "suited"   // Periodic under a slotted MAC, and otherwise Random
	Periodic Timing = "periodic" // at one phase, drawn for each vehicle
	Random   Timing = "random"   // at a new moment each time, so that hidden senders do not stay in step
)

// Cards names some of the vehicles' cards.
type Cards string

// The sets of cards.
const (
	NoCards      Cards = "none"
	UngatedCards Cards = "ungated" // those whose MAC has no slots
	AllCards     Cards = "all"
)

// Backoff says how long a card waits before a frame in a slot.
type Backoff string

// The backoffs.
const (
	ShortBackoff Backoff = "short" // that of the voice class
	LongBackoff  Backoff = "long"  // that of best effort
)

// A ClockSource says where the nodes take slot time from.
type ClockSource string

// The sources.
const (
	SystemClock ClockSource = "system"
	AutoClock   ClockSource = "auto"
)

// Settings are all that decides a run's result. Start from Defaults. The tags
// make them a set of flags when they are embedded in a kong command.
type Settings struct {
	traffic.Spec `embed:"" group:"Traffic"`

	MAC      MAC           `json:"mac" name:"mac" default:"cps" help:"cps, 80211p, dcc, amac, vddcp, ocps or iorder."`
	Election cps.Election  `json:"election" default:"claims" help:"Of cps: claims, or the paper's onama."`
	Target   float64       `json:"target" default:"0.9" help:"Share of its frames that each sender wants delivered."`
	Range    unit.Metres   `json:"range_m" default:"150" help:"Metres within which it wants that."`
	Payload  int           `json:"payload_bytes" default:"1500" help:"Bytes in a frame."`
	Rate     float64       `json:"rate_hz" default:"10" help:"Frames made a second. Each replaces an unsent one."`
	Timing   Timing        `json:"timing" default:"periodic" help:"When in its period a frame is made: periodic or random. suited is random under 80211p and dcc only, which favours the others."`
	Slot     time.Duration `json:"slot_ns" default:"2.5ms" help:"Length of a slot."`
	Duration time.Duration `json:"duration_ns" placeholder:"TIME" help:"Time to simulate, with the warm-up. By default the whole trace."`
	Warmup   time.Duration `json:"warmup_ns" default:"10s" help:"Time before the scoring starts."`
	Seed     uint64        `json:"seed" default:"1" help:"The same seed gives the same result."`

	Messages  `embed:"" group:"Messages"`
	Protocol  `embed:"" group:"Protocol"`
	Mix       `embed:"" group:"Mixed fleets"`
	Radio     `embed:"" group:"Channel"`
	Streets   `embed:"" group:"Buildings"`
	Errors    `embed:"" group:"Errors"`
	Measuring `embed:"" group:"Measurement"`
}

// Messages says what the applications make, in place of Payload, Rate and Timing.
type Messages struct {
	Load      load.Name `json:"load,omitempty" placeholder:"NAME" help:"Make the frames of a built-in load: paper, cam, bsm or mixed."`
	Offers    string    `json:"offers,omitempty" placeholder:"FILE" help:"Take the frames from CSV with the columns made_us, vehicle, payload_bytes and stream, plain or gzipped."`
	LoadAt    []Change  `json:"load_at,omitempty" placeholder:"TIME=SHARE" help:"From this time on make only a share of the frames, such as 0s=0.1,20s=1. Urgent frames are all made."`
	SendShare float64   `json:"send_share" default:"1" help:"Share of each stream's frames that reach the MAC, to slow it down. Urgent frames all do."`
}

// Protocol holds the settings of the core.
type Protocol struct {
	Access       cps.Access      `json:"access" default:"needed" help:"When frames go in slots: needed, where carrier sense would miss the target, or slots, always."`
	Backoff      Backoff         `json:"backoff" default:"short" help:"The card's wait before a frame in a slot: short, as with radio.short_backoff, or long."`
	ControlRadio bool            `json:"control_radio" help:"Send beacons on a second radio and channel."`
	Without      []cps.Mechanism `json:"without,omitempty" placeholder:"MECHANISM" help:"Switch off a mechanism of the core, to see what it buys."`
	Tracking     cps.Tracking    `json:"tracking" default:"ukf" help:"How positions are carried forward: ukf, velocity or hold."`
	CutControl   []Span          `json:"cut_control,omitempty" placeholder:"FROM-TO" help:"Lose every beacon in this time, such as 20s-30s."`
}

// Mix describes the vehicles that differ from the rest.
type Mix struct {
	PlainShare    float64      `json:"plain_share" placeholder:"SHARE" help:"Share of vehicles that run plain 802.11p."`
	OtherShare    float64      `json:"other_share" placeholder:"SHARE" help:"Share of vehicles that take the --other-… settings."`
	OtherTarget   float64      `json:"other_target,omitempty" placeholder:"TARGET" help:"Their target."`
	OtherRange    unit.Metres  `json:"other_range_m,omitempty" placeholder:"METRES" help:"Their range."`
	OtherElection cps.Election `json:"other_election,omitempty" placeholder:"NAME" help:"Their election."`
}

// Radio describes the channel. Nodes never see it.
type Radio struct {
	FarExponent   float64  `json:"far_exponent" default:"3.8" help:"Path-loss exponent beyond 100 m."`
	FarExponentAt []Change `json:"far_exponent_at,omitempty" placeholder:"TIME=EXPONENT" help:"Change it in mid-run, such as 30s=3.0."`
	MidExponent   float64  `json:"mid_exponent" default:"2.1" help:"Path-loss exponent from 10 to 100 m."`
	NearExponent  float64  `json:"near_exponent" default:"2" help:"Path-loss exponent under 10 m."`
	Power         unit.DBm `json:"power_dbm" default:"18" help:"Transmit power in dBm."`
	Noise         unit.DBm `json:"noise_dbm" default:"-97" help:"Noise in dBm."`
	SINR          unit.DB  `json:"sinr_db" name:"sinr" default:"6.5" help:"Least SINR in dB at which a frame is decoded."`
	SenseFrame    unit.DBm `json:"sense_frame_dbm" default:"-85" help:"Carrier-sense threshold for a frame, in dBm."`
	SenseEnergy   unit.DBm `json:"sense_energy_dbm" default:"-65" help:"Carrier-sense threshold for energy, in dBm."`
	KeenSense     Cards    `json:"keen_sense" default:"all" help:"Which cards also defer to weaker frames, as ns-3's do: all or none. ungated means those of 80211p and dcc only, which favours the others."`
	NoFading      bool     `json:"no_fading" help:"Leave out the Nakagami fading."`

	Shadowing          unit.DB     `json:"shadowing_db" placeholder:"DB" help:"Deviation of log-normal shadowing."`
	ShadowingDistance  unit.Metres `json:"shadowing_distance_m" default:"50" help:"Metres over which shadowing is correlated."`
	ShadowingAsymmetry float64     `json:"shadowing_asymmetry" default:"0.1" help:"Share of its variance that differs between a link's two directions."`
}

// Streets describes the buildings: those in the channel, and those that the nodes are told of.
type Streets struct {
	Buildings   string `json:"buildings,omitempty" placeholder:"FILE" help:"Put these buildings in the channel: SUMO's polygons, or any format of --map. By default those of --sumo or of the built-in town."`
	NoBuildings bool   `json:"no_buildings" help:"Leave out the buildings of --sumo or of the built-in town."`
	Reflections bool   `json:"reflections,omitempty" help:"Carry signal round the buildings, by the urban model of 3GPP TR 37.885."`
	Map         string `json:"map,omitempty" placeholder:"FILE" help:"Give the nodes these buildings: OpenStreetMap's XML or PBF, GeoJSON, or SUMO's polygons. By default they learn where walls are."`
	TrueMap     bool   `json:"true_map,omitempty" help:"Give the nodes the channel's buildings as their map."`
}

// Errors are those of the vehicles' position receivers and clocks.
type Errors struct {
	PositionError  unit.Metres   `json:"position_error_m" default:"4" help:"Deviation of a fix in metres, east and north alike."`
	PositionMemory time.Duration `json:"position_memory_ns" placeholder:"TIME" help:"How long a position error lasts. By default each fix has its own."`
	FixRate        float64       `json:"fix_rate_hz" default:"10" help:"Fixes a second from each receiver."`
	FixDelay       time.Duration `json:"fix_delay_ns" placeholder:"TIME" help:"How old a fix is when it reaches the node."`
	ClockError     time.Duration `json:"clock_error_ns" placeholder:"TIME" help:"Each clock is off by up to this much, either way."`
	ClockDrift     float64       `json:"clock_drift_ppm,omitempty" placeholder:"PPM" help:"Each clock's rate is off by up to this much, either way."`
	ClockSource    ClockSource   `json:"clock_source" default:"system" help:"Of slot time under cps: system, each node's own clock, or auto, agreement over the air."`
	AnchorShare    float64       `json:"anchor_share,omitempty" placeholder:"SHARE" help:"Under auto, the share of vehicles whose clock is true, and known to be."`
	NoStamps       bool          `json:"no_stamps,omitempty" help:"Under auto, the cards give no receive stamps."`
}

// Measuring says what the result holds. It changes nothing on the air.
type Measuring struct {
	Interval    time.Duration `json:"interval_ns" default:"2s" help:"Length of each entry in the result's time series."`
	Places      bool          `json:"places,omitempty" help:"Measure reliability and delay along the road, from west to east."`
	Correlation bool          `json:"correlation" help:"Measure how interference is correlated in space and time."`
}

// Files returns the settings that name a file to be read: the traffic, the offers, the buildings and the map.
func (s *Settings) Files() []*string {
	return slices.DeleteFunc([]*string{&s.Trace, &s.SUMO, &s.Offers, &s.Buildings, &s.Map}, func(path *string) bool { return *path == "" })
}

// Defaults returns the reference settings: CPS on the built-in highway.
func Defaults() Settings {
	var s Settings
	if err := kong.ApplyDefaults(&s); err != nil {
		panic(err) // a tag above is wrong
	}
	return s
}

// StoredDefaults returns what a setting means where a stored result, plan or job
// lacks it: its default, or what the simulator did before it had that setting.
func StoredDefaults() Settings {
	s := Defaults()
	s.Access, s.Backoff, s.NoBuildings = cps.AccessSlots, LongBackoff, true
	return s
}
