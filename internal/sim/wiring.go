package sim

import (
	"slices"

	"cpsd/internal/phy/air"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/walls"
	"cpsd/internal/phy/world"
	"cpsd/internal/sim/load"
	"cpsd/internal/sim/mac"
	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/score"
)

// A run is the parts of one simulation, joined up.
type run struct {
	Settings
	options Options
	err     error // the first from a station that could not be made

	world        world.World
	env          mac.Env
	shadows      *air.Shadows // nil without shadowing
	layout       *layout
	gnss         mac.GNSS
	schemes      map[Group]mac.Scheme
	members      world.Table[member]
	mostVehicles int
	offers       *load.File // nil without a file of offers

	log          *airLog
	scorer       *score.Scorer
	groupScorers map[Group]*score.Scorer
	inspector    *probe.Inspector
	correlator   *probe.Correlator
	surveyor     *probe.Surveyor
	// listeners are the scorers and probes above.
	listeners []air.Listener
}

func newRun(s Settings, o Options, l *layout) (*run, error) {
	r := &run{Settings: s, options: o, layout: l}
	r.gnss = mac.GNSS{Error: s.PositionError, Memory: s.PositionMemory, Period: periodOf(s.FixRate), Delay: s.FixDelay}
	r.env = mac.Env{
		World: &r.world, Mode: s.mode(), Seed: s.Seed, Slot: s.Slot,
		Largest: s.largest(), Period: periodOf(s.Rate), Streams: max(s.Load.Streams(), 1), BeyondRange: s.ScoresNews(),
	}
	if s.ClockSource == AutoClock {
		if r.env.Stamps = mac.CardStamps; s.NoStamps {
			r.env.Stamps = mac.HostTimes
		}
	}
	if err := r.openOffers(); err != nil {
		return nil, err
	}
	if err := r.openAir(); err != nil {
		return nil, err
	}
	r.chooseSchemes()
	r.listen()
	return r, nil
}

func (r *run) openAir() error {
	ch, err := channel.New(r.channel(r.FarExponent))
	if err != nil {
		return err
	}
	var obstacles air.Obstacles
	if r.Shadowing > 0 {
		shadowing := channel.Shadowing{Deviation: r.Shadowing, Distance: r.ShadowingDistance, Asymmetry: r.ShadowingAsymmetry}
		r.shadows = air.NewShadows(&r.world, channel.NewShadowField(shadowing, world.Rand(r.Seed, "shadowing", 0)))
		obstacles = r.shadows
	}
	paths := air.NewPaths(ch, obstacles)
	if len(r.layout.standing) > 0 {
		b := air.NewBuildings(&r.world, walls.NewTown(r.layout.standing))
		if r.Reflections {
			b.Reflect(r.channel(r.FarExponent))
		}
		paths.SetBuildings(b)
	}
	for _, change := range r.FarExponentAt {
		changed, err := channel.New(r.channel(change.Value))
		if err != nil {
			return err
		}
		r.world.At(change.At, func() { paths.SetChannel(changed) })
	}
	rng := world.Rand(r.Seed, "air", 0)
	r.env.Paths, r.env.Data = paths, air.NewMedium(&r.world, paths, r.mode(), rng.Uint64(), dataChannel{r})
	r.env.Control = r.env.Data
	if r.ControlRadio {
		r.env.Control = air.NewMedium(&r.world, paths, r.mode(), rng.Uint64(), controlChannel{r})
	}
	return nil
}

func (r *run) chooseSchemes() {
	var usual, other mac.Scheme
	switch r.MAC {
	case CPS:
		usual, other = mac.CPS(r.core(Usual), &r.gnss), mac.CPS(r.core(Other), &r.gnss)
	case Plain:
		usual = mac.Plain
	case DCC:
		usual = mac.DCC
	case AMAC:
		usual = mac.AMAC(&r.env, r.Range)
	case VDDCP:
		usual = mac.VDDCP(&r.env, r.Range)
	case OCPS:
		usual = mac.OCPS(&r.env)
	case IOrder:
		usual = mac.IOrder(&r.env)
	}
	if other == nil {
		other = usual
	}
	r.schemes = map[Group]mac.Scheme{Usual: usual, Other: other, Unscheduled: mac.Plain}
}

func (r *run) listen() {
	rules := score.Rules{
		Warmup: r.Warmup, Period: periodOf(r.Rate), Slot: r.Slot, Interval: r.Interval,
		Longest: max(r.Range, r.OtherRange), News: r.ScoresNews(), Paths: r.env.Paths,
	}
	r.scorer = score.New(&r.world, rules)
	r.listeners = append(r.listeners, r.scorer)
	r.groupScorers = map[Group]*score.Scorer{}
	for _, g := range []Group{Usual, Other, Unscheduled} {
		if share := r.share(g); share > 0 && share < 1 {
			r.groupScorers[g] = score.New(&r.world, rules)
			r.listeners = append(r.listeners, r.groupScorers[g])
		}
	}
	if r.MAC == CPS {
		r.inspector = probe.NewInspector(&r.world, &r.gnss, r.Warmup, r.Interval)
		if r.ClockSource == AutoClock || r.ClockDrift > 0 {
			r.inspector.WatchClocks(r.Warmup)
		}
		r.listeners = append(r.listeners, r.inspector)
	}
	if r.Correlation {
		r.correlator = probe.NewCorrelator(&r.world, r.env.Paths.Channel().Noise(), r.Warmup, r.Seed)
		r.listeners = append(r.listeners, r.correlator)
	}
	if r.Places {
		r.surveyor = probe.NewSurveyor(r.Warmup)
		r.listeners = append(r.listeners, r.surveyor)
	}
	if r.options.AirLog != nil {
		r.log = newAirLog(r.options.AirLog, r.mode().Rate, r.Power, r.offers != nil)
	}
	if r.options.Look != nil && r.options.LookEvery > 0 {
		r.world.Every(0, r.options.LookEvery, r.look)
	}
}

// controlChannel passes the frames of a medium to the stations.
type controlChannel struct{ *run }

func (controlChannel) Started(*air.Frame) {}

func (c controlChannel) Ended(f *air.Frame, arrivals []air.Arrival) {
	if f.Control && slices.ContainsFunc(c.CutControl, func(s Span) bool { return f.End >= s.From && f.End < s.To }) {
		return
	}
	for i := range arrivals {
		c.members[arrivals[i].Vehicle.Index].station.Receive(f, &arrivals[i])
	}
}

// dataChannel does the same, and records them.
type dataChannel struct{ *run }

func (c dataChannel) Started(f *air.Frame) {
	for _, l := range c.listeners {
		l.Started(f)
	}
	if c.log != nil {
		c.log.add(f)
	}
	if c.options.Frame != nil {
		c.options.Frame(transmission(f))
	}
}

func (c dataChannel) Ended(f *air.Frame, arrivals []air.Arrival) {
	for _, l := range c.listeners {
		l.Ended(f, arrivals)
	}
	controlChannel(c).Ended(f, arrivals)
}
