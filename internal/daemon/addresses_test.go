package daemon

import (
	"bytes"
	"testing"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/control"
	"cpsd/internal/daemon/ether"
)

func (r *fixture) awaitAddress(a cps.Address) {
	r.t.Helper()
	r.await("the address "+a.String(), func() bool { return r.Status().Radio.Address == a.String() })
}

func TestAPseudonymIsFollowedByEitherRoute(t *testing.T) {
	t.Parallel()
	pseudonym := cps.Address{2, 0xaa, 0, 0, 0, 7}
	for route, change := range map[string]func(*fixture){
		"device": func(r *fixture) { r.fakeHost.tap.chosen.Store((*[6]byte)(&pseudonym)) },
		"frames": func(r *fixture) { r.put(r.app, geoFrame(ether.Broadcast, pseudonym, 100)) },
	} {
		t.Run(route, func(t *testing.T) {
			t.Parallel()
			a, b := newFixture(t, 1).start(), newFixture(t, 2).start()
			join(a, b)
			a.awaitState(control.Sending, "")
			change(a)
			a.awaitAddress(pseudonym)

			unicast := geoFrame(pseudonym, b.radio.address, 50)
			a.await("unicast to the pseudonym", func() bool {
				b.put(b.app, unicast)
				return bytes.Equal(nextData(a.app, 100*time.Millisecond), unicast)
			})
			b.await("the pseudonym's link to be measured", func() bool {
				a.put(a.app, geoFrame(ether.Broadcast, pseudonym, 100))
				nextData(b.app, 100*time.Millisecond)
				for _, l := range b.Links().Links {
					if l.From == pseudonym.String() && l.Received > 0 {
						return true
					}
				}
				return false
			})
			if a.has("several_addresses") {
				t.Error("it warns of several addresses")
			}
		})
	}
}

func TestFramesQueuedUnderTheOldAddressAreDropped(t *testing.T) {
	t.Parallel()
	r, pseudonym := newFixture(t, 1, "schedule.access = 'slots'").start(), cps.Address{2, 0xaa}
	r.locked(func() {
		now := time.Now()
		r.plan(now)
		r.gate.Revoke() // so that no frame leaves meanwhile
		r.offer(geoFrame(ether.Broadcast, r.radio.address, 100), now)
		r.offer(geoFrame(ether.Broadcast, pseudonym, 100), now)
		if c := r.gate.Counts(); c.Queued > 1 || c.Sent > 0 || r.core.Address != pseudonym {
			t.Errorf("under %v the gate has %+v", r.core.Address, c)
		}
	})
}

func TestASecondAddressIsSentAndWarnedOf(t *testing.T) {
	t.Parallel()
	r, bridged := newFixture(t, 1, "mac = 'csma'").start(), cps.Address{2, 0xbb}
	ipv6 := ether.AppendBroadcast(nil, bridged, 0x86DD)
	r.await("the frame", func() bool {
		r.put(r.app, geoFrame(ether.Broadcast, r.radio.address, 100))
		nextData(r.air, 100*time.Millisecond)
		r.put(r.app, ipv6)
		return bytes.Equal(nextData(r.air, 100*time.Millisecond), ipv6)
	})
	r.awaitLog("this host sends as " + bridged.String())
	r.awaitAddress(r.radio.address)

	answer := geoFrame(bridged, cps.Address{2, 9}, 50)
	r.put(r.air, answer)
	if got := nextData(r.app, timeout); !bytes.Equal(got, answer) {
		t.Errorf("the host got %x", got)
	}
}
