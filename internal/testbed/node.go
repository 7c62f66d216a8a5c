package testbed

import (
	"fmt"
	"maps"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"github.com/vishvananda/netlink"

	"cpsd/internal/phy/world"
	"cpsd/internal/testbed/medium"
	"cpsd/unit"
)

// The names of a node's interfaces.
const (
	Radio        = "wlan0"
	ControlRadio = "wlan1"
	TAP          = "cps0"
)

// A Path says where a node is at a protocol time, counted from the bed's start or its last Rewind.
type Path func(time.Duration) world.Point

// Drive returns the path of a vehicle that drives east at a steady speed.
func Drive(east, north unit.Metres, speed unit.MetresPerSecond) Path {
	return func(d time.Duration) world.Point {
		return world.Point{X: east + unit.Metres(float64(speed)*d.Seconds()), Y: north}
	}
}

// At returns the path of a node that stands so far east of the origin.
func At(east unit.Metres) Path { return Drive(east, 0, 0) }

// Settings are values of cpsd's configuration file, under keys such as "schedule.slot".
type Settings map[string]any

// A Spec describes a node.
type Spec struct {
	Path Path
	// Fixed puts the path's start in the configuration, and runs no gpsd.
	Fixed bool
	// SecondRadio gives the node a radio for beacons, and configures it.
	SecondRadio bool
	// Settings override the bed's own. Those set schedule.access to "slots", since
	// a few nodes would never need any: set it to nil for the daemon's default.
	Settings Settings
}

// A Node is a vehicle.
type Node struct {
	Name string
	// Address is its radio's, and IP the one that AwaitTAP gives its TAP device.
	Address medium.Address
	IP      netip.Prefix
	// Dir holds its ConfigFile and its control Socket, and is there for others too.
	Dir, ConfigFile, Socket string
	// GPS is nil on a fixed node.
	GPS *GPS
	// Daemon is the cpsd that StartDaemon last started.
	Daemon *Process

	bed      *Bed
	ns       *namespace
	path     Path
	settings Settings
}

// Start adds nodes, starts their daemons, and waits for their TAP devices.
func (b *Bed) Start(specs ...Spec) []*Node {
	b.t.Helper()
	nodes := make([]*Node, len(specs))
	for i, spec := range specs {
		nodes[i] = b.Add(spec)
	}
	for _, n := range nodes {
		n.StartDaemon()
	}
	for _, n := range nodes {
		n.AwaitTAP()
	}
	return nodes
}

// Add adds a node with its radio, its gpsd and its configuration file, but no daemon.
func (b *Bed) Add(spec Spec) *Node {
	b.t.Helper()
	number := byte(len(b.nodes) + 1)
	n := &Node{Name: fmt.Sprint("car", number), bed: b, path: spec.Path}
	b.nodes = append(b.nodes, n)
	// hwsim wants addresses that differ across beds too.
	n.Address = medium.Address{0x02, b.id[0], b.id[1], b.id[2], 0, number}
	n.IP = netip.PrefixFrom(netip.AddrFrom4([4]byte{192, 0, 2, number}), 24)
	n.Dir = filepath.Join(b.dir, n.Name)
	n.ConfigFile, n.Socket = filepath.Join(n.Dir, "cpsd.toml"), filepath.Join(n.Dir, "control.sock")
	b.must(os.Mkdir(n.Dir, 0o755), "making a node's directory")
	n.ns = b.newNamespace(b.home.name + "-" + n.Name)
	n.PlugRadio()
	n.settings = Settings{
		"interface": Radio, "frequency": 5900, "radio.width": b.options.Width,
		"clock.trust": true, "control.socket": n.Socket, "testbed.stretch": b.options.Stretch, "testbed.airtime": true,
		"schedule.access": "slots",
	}
	if spec.SecondRadio {
		second := n.Address
		second[4] = 1
		n.plug(second, ControlRadio)
		n.settings["radio.control_interface"], n.settings["radio.control_frequency"] = ControlRadio, 5880
	}
	if spec.Fixed {
		p := b.position(spec.Path(0))
		n.settings["position.fixed"] = []unit.Degrees{p.Lat, p.Lon}
	} else {
		n.GPS = n.newGPS()
	}
	n.Configure(spec.Settings)
	return n
}

// Position returns where the node is at a time.
func (n *Node) Position(at time.Time) world.Point {
	return n.path(at.Sub(*n.bed.epoch.Load()) / n.bed.Stretched(1))
}

// PlugRadio brings the node's radio back after UnplugRadio, under another index.
func (n *Node) PlugRadio() {
	n.bed.t.Helper()
	n.plug(n.Address, Radio)
}

func (n *Node) plug(address medium.Address, name string) {
	n.bed.t.Helper()
	n.bed.must(n.bed.Medium.Plug(address, n.Position), n.Name)
	n.bed.must(n.bed.home.moveRadio(n.ns, name), "moving the radio of "+n.Name)
}

// UnplugRadio removes the node's radio from the kernel.
func (n *Node) UnplugRadio() {
	n.bed.t.Helper()
	n.Do(func() error { return n.bed.Medium.Unplug(n.Address) })
}

// Configure changes the configuration file. A value of nil removes its key.
func (n *Node) Configure(changes Settings) {
	n.bed.t.Helper()
	maps.Copy(n.settings, changes)
	maps.DeleteFunc(n.settings, func(_ string, value any) bool { return value == nil })
	file := Settings{}
	for key, value := range n.settings {
		table := file
		if name, rest, nested := strings.Cut(key, "."); nested {
			if table, nested = file[name].(Settings); !nested {
				table = Settings{}
			}
			file[name], key = table, rest
		}
		table[key] = value
	}
	text, err := toml.Marshal(file)
	n.bed.must(err, "encoding the configuration")
	n.bed.must(os.WriteFile(n.ConfigFile, text, 0o644), "writing the configuration")
}

// StartDaemon starts cpsd, and does not wait for it.
func (n *Node) StartDaemon() *Process {
	n.bed.t.Helper()
	n.Daemon = n.Spawn("cpsd", "--config", n.ConfigFile)
	return n.Daemon
}

// AwaitTAP waits for the daemon to make its TAP device, and gives it the node's IP address.
func (n *Node) AwaitTAP() {
	n.bed.t.Helper()
	n.bed.Await(startTimeout, n.Name+"'s "+TAP, func() bool {
		if !n.Daemon.Running() {
			n.bed.t.Fatalf("%s's cpsd has ended", n.Name)
		}
		return n.ns.do(func() error {
			link, err := netlink.LinkByName(TAP)
			if err != nil {
				return err
			}
			address, err := netlink.ParseAddr(n.IP.String())
			if err != nil {
				return err
			}
			return netlink.AddrReplace(link, address)
		}) == nil
	})
}

// Do runs f in the node's network namespace. Sockets that it opens stay there.
// An error is fatal.
func (n *Node) Do(f func() error) {
	n.bed.t.Helper()
	n.bed.must(n.ns.do(f), "on "+n.Name)
}
