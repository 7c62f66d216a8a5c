package drive_test

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/ether"
	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/record"
	"cpsd/unit"
)

const (
	epoch           unit.Instant = 1767225600e9
	metresPerDegree              = 111_319.5 // along the equator, where the road runs
	waited                       = 7 * time.Millisecond
)

var mode = ofdm.Mode{Width: 10, Rate: 6}

// A car records what a daemon would, by a clock that is ahead by so much and drifts by 40 ppm.
type car struct {
	record.Header
	record.Journal
	sink  record.Sink
	ahead time.Duration
	east  func(time.Duration) unit.Metres
	// core, if any, makes its beacons.
	core    *cps.Node
	address cps.Address
	file    []byte
}

// A road has cars that each send ten frames a second over a channel with no interference.
type road struct {
	cars    []*car
	channel *channel.Channel
	noise   *rand.Rand
	now     time.Duration
	// same makes all frames alike, and dropEvery leaves some unsent.
	same      bool
	dropEvery int
	// The truth, by bin of 25 m.
	sent, delivered [80]int
}

func newRoad(t testing.TB, p channel.Params) *road {
	t.Helper()
	ch, err := channel.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return &road{channel: ch, noise: rand.New(rand.NewPCG(1, 1))}
}

func (r *road) add(host, mac string, ahead time.Duration, east unit.Metres, speed float64) *car {
	c := &car{ahead: ahead, address: cps.Address{2, 0, 0, 0, 0, byte(len(r.cars) + 1)}}
	c.east = func(d time.Duration) unit.Metres { return east + unit.Metres(speed*d.Seconds()) }
	c.Header = record.Header{Host: host, Card: c.address.String(), MAC: mac, Power: 18, Width: 10, Rate: 6, Range: 150, Target: 0.9, Began: epoch.Add(ahead)}
	c.Now = func() unit.Instant { return epoch.Add(r.now) }
	c.Date = func(at unit.Instant) unit.Instant {
		return at.Add(ahead + at.Sub(epoch)/25_000*time.Duration(c.address[5]%2))
	}
	c.Add(&c.sink)
	c.file = record.AppendHeader(nil, c.Header, c.Began, false)
	c.Standing(record.Standing{State: "sending", OnAir: true})
	r.cars = append(r.cars, c)
	return c
}

func (c *car) runCore(t testing.TB) {
	t.Helper()
	cfg := cps.DefaultConfig()
	cfg.Address, cfg.Seed = c.address, uint64(c.address[5])
	var err error
	if c.core, err = cps.NewNode(cfg); err != nil {
		t.Fatal(err)
	}
}

func (r *road) run(d time.Duration) {
	const slot, period = 2500 * time.Microsecond, 40
	for end := r.now + d; r.now < end; r.now += slot {
		at, number := epoch.Add(r.now), int(r.now/slot)
		for i, c := range r.cars {
			if number%period == 0 {
				fix := cps.Fix{At: at, Position: cps.Position{Lon: unit.Degrees(c.east(r.now) / metresPerDegree)}}
				if c.Fix(fix); c.core != nil {
					c.core.Locate(fix)
				}
				c.file = append(c.file, c.sink.Take(nil)...)
			}
			if c.core != nil {
				if beacon, due := c.core.Advance(at.Slot(slot)); due {
					r.carry(c, record.KindBeacon, at.Add(beacon.Offset), ether.AppendBeacon(nil, c.address, beacon.Payload))
				}
			}
			if number%period == (7*i+1)%period {
				r.send(c, at, number/period)
			}
		}
	}
}

func (r *road) send(c *car, at unit.Instant, number int) {
	frame := ether.AppendTest(nil, c.address, 0, 0, 300)
	if !r.same {
		binary.BigEndian.PutUint32(frame[100:], uint32(number))
	}
	c.Frame(record.KindOffer, record.Frame{Reception: cps.Reception{At: at.Add(-waited)}, Ethernet: frame})
	if r.dropEvery > 0 && number%r.dropEvery == 0 {
		return
	}
	if c.Sent(at, record.Sent{Sum: record.SumOf(frame), Waited: waited, Broadcast: true}); c.core != nil {
		c.core.Sent(1)
	}
	r.carry(c, record.KindHeard, at, frame)
}

func (r *road) carry(from *car, kind record.Kind, at unit.Instant, frame []byte) {
	for _, to := range r.cars {
		d := max(from.east(r.now)-to.east(r.now), to.east(r.now)-from.east(r.now))
		if to == from || d >= 2000 {
			continue
		}
		signal := r.channel.Faded(d, r.noise.Uint64())
		heard := cps.Reception{At: at.Add(mode.AIFS() + mode.Airtime(len(frame)-ether.HeaderBytes)), From: from.address, Signal: unit.DBm(math.Round(float64(signal.DBm())))}
		decoded := r.channel.Decodes(signal, 0)
		if kind == record.KindHeard {
			if r.sent[int(d/25)]++; decoded {
				r.delivered[int(d/25)]++
			}
		} else if decoded && to.core != nil {
			_ = to.core.Hear(heard, frame[ether.HeaderBytes:])
		}
		if decoded {
			to.Frame(kind, record.Frame{Reception: heard, Counted: true, Ethernet: frame})
		}
	}
}

func save(t testing.TB, files ...[]byte) (paths []string) {
	t.Helper()
	for _, file := range files {
		paths = append(paths, filepath.Join(t.TempDir(), "drive.pcapng"))
		if err := os.WriteFile(paths[len(paths)-1], file, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}
