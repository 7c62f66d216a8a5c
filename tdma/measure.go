package tdma

import "time"

// MeasureWakes has a gate's thread wake for n slots of the given length, and
// returns how late it was. The error is that of Gate.RealTime. Nothing is sent.
func MeasureWakes(n int, slot time.Duration) (Histogram, error) {
	g := NewGate(GateConfig{})
	defer g.Close()
	for planned := 0; planned < n || g.beacons.length() > 0; time.Sleep(4 * slot) {
		next := systemTime().Add(slot)
		if g.beacons.length() > 0 {
			next = max(next, g.planned[(g.beacons.tail.Load()-1)%maxBeacons].end)
		}
		for ; planned < n && g.beacons.length() < maxBeacons; planned++ {
			g.Plan(Frame{Socket: -1}, Window{next, next.Add(slot)})
			next = next.Add(slot)
		}
		g.Commit()
	}
	g.Close()
	return g.lateness.read(), g.RealTime()
}
