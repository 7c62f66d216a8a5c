package testbed

import (
	"math"
	"net"
	"strconv"
	"sync"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/world"
	"cpsd/unit"
)

const (
	// fixInterval is the time between fixes: that of a 10 Hz receiver.
	fixInterval = 100 * time.Millisecond
	// nmeaPort is where, on a node's own loopback, gpsd listens for its receiver.
	nmeaPort = 10110
	// GpsdAddress is where, on that loopback, gpsd takes clients.
	GpsdAddress = "127.0.0.1:2947"
)

// A Fix is what a receiver is about to report.
type Fix struct {
	Time     time.Time
	Position cps.Position
	Speed    unit.MetresPerSecond
	Track    unit.Degrees
	// Lost reports that there is no fix, and Mute reports nothing at all.
	Lost, Mute bool
}

// A GPS is a receiver that follows its node's path, and the gpsd that reads it.
type GPS struct {
	// Gpsd is the one that StartGpsd last started.
	Gpsd *Process

	node  *Node
	mu    sync.Mutex
	steer func(*Fix)
}

func (n *Node) newGPS() *GPS {
	n.bed.t.Helper()
	g := &GPS{node: n}
	var conn *net.UDPConn
	n.Do(func() (err error) {
		conn, err = net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		return err
	})
	stop := make(chan struct{})
	go g.feed(conn, stop)
	n.bed.t.Cleanup(func() { close(stop) })
	g.StartGpsd()
	return g
}

// StartGpsd starts gpsd, again after it has been killed.
func (g *GPS) StartGpsd() {
	g.node.bed.t.Helper()
	g.Gpsd = g.node.Spawn("gpsd", "--foreground", "--nowait", "--readonly", "udp://127.0.0.1:"+strconv.Itoa(nmeaPort))
}

// AwaitGpsd waits until gpsd takes clients.
func (g *GPS) AwaitGpsd() {
	g.node.bed.t.Helper()
	g.node.bed.Await(startTimeout, g.node.Name+"'s gpsd", func() bool {
		if !g.Gpsd.Running() {
			g.node.bed.t.Fatalf("%s's gpsd has ended", g.node.Name)
		}
		return g.node.ns.do(func() error {
			conn, err := net.Dial("tcp4", GpsdAddress)
			if err != nil {
				return err
			}
			return conn.Close()
		}) == nil
	})
}

// Steer has f change each fix from now on. With nil they are true again.
func (g *GPS) Steer(f func(*Fix)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.steer = f
}

func (g *GPS) feed(conn *net.UDPConn, stop <-chan struct{}) {
	defer conn.Close()
	ticker := time.NewTicker(g.node.bed.Stretched(fixInterval))
	defer ticker.Stop()
	for {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		fix := g.measure()
		g.mu.Lock()
		if g.steer != nil {
			g.steer(&fix)
		}
		g.mu.Unlock()
		if !fix.Mute {
			// Like a serial line, it does not matter whether anyone reads.
			_, _ = conn.WriteToUDP(fix.NMEA(), &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: nmeaPort})
		}
	}
}

func (g *GPS) measure() Fix {
	now := time.Now()
	here, before := g.node.Position(now), g.node.Position(now.Add(-fixInterval))
	v := before.VelocityTo(here, fixInterval)
	return Fix{Time: now, Position: g.node.bed.position(here), Speed: v.Speed(), Track: v.Track()}
}

// position lays the medium's plane on the WGS 84 ellipsoid, which is true to a
// metre within some kilometres of the origin.
func (b *Bed) position(p world.Point) cps.Position {
	const semiMajor, eccentricity2, degrees = 6378137, 6.69437999014e-3, 180 / math.Pi
	origin := b.options.Origin
	sin, cos := math.Sincos(origin.Lat.Radians())
	w := 1 - eccentricity2*sin*sin
	primeVertical := semiMajor / math.Sqrt(w)
	meridian := primeVertical * (1 - eccentricity2) / w
	return cps.Position{
		Lat: origin.Lat + unit.Degrees(float64(p.Y)/meridian*degrees),
		Lon: unit.Degrees(math.Remainder(float64(origin.Lon)+float64(p.X)/(primeVertical*cos)*degrees, 360)),
	}
}
