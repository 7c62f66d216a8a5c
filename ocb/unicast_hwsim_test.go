//go:build hwsim

package ocb_test

import (
	"testing"

	"cpsd/ocb"
)

func TestFramesUnderAnotherAddressArrive(t *testing.T) {
	freshRadios(t)
	for _, path := range []ocb.Path{ocb.PathOCB, ocb.PathInject} {
		t.Run(string(path), func(t *testing.T) {
			cfg := config("wlan0")
			cfg.Path = path
			a, b := onAir(t, cfg), onAir(t, config("wlan1"))
			if notice := a.State().Wrapped; notice != "" {
				t.Error(notice)
			}
			for _, to := range [][6]byte{broadcast, b.State().Address} {
				if got := a.carry(b, frame(to, [6]byte{2, 0xaa, 0, 0, 0, 1}, "a pseudonym")); got.Rate != cfg.Rate || got.Stamp == 0 {
					t.Errorf("a frame to %x came at %g Mb/s, stamped %v", to, got.Rate, got.Stamp)
				}
			}
		})
	}
}

func TestKernelThatRefusesInjection(t *testing.T) {
	ocb.IgnoreRules(t)
	sh(t, "rmmod mac80211_hwsim; modprobe mac80211_hwsim radios=2 regtest=0")
	passive := func(name string, path ocb.Path) ocb.Config {
		return ocb.Config{Interface: name, Frequency: 5180, Width: 10, Rate: 6, Power: 10, Path: path}
	}
	wantWords(t, finding(t, passive("wlan0", ""), "regulatory", ocb.Forbidden), "listening only")
	t.Run("ocb", func(t *testing.T) {
		a, b := onAir(t, passive("wlan0", ocb.PathAuto)), onAir(t, passive("wlan1", ocb.PathAuto))
		wantWords(t, a.State().Wrapped, "refuses injected frames on 5180 MHz")
		exchange(t, a, b, 6)
		a.carry(b, frame(b.State().Address, [6]byte{2, 0xaa, 0, 0, 0, 1}, "a pseudonym"))

		send := func() { _ = a.Send(frame(broadcast, a.State().Address, "")) }
		const register = 1
		medium := hwsim(t, register) // one that takes frames and never answers
		a.await(ocb.Stalled, send)
		if s := a.State(); s.Lost == 0 || s.Sent-s.Lost != 7 {
			t.Errorf("the state is %+v, want all frames lost but the first seven", s)
		}
		must(t, medium.Close())
		a.await("", send)
	})
	t.Run("inject", func(t *testing.T) {
		wantWords(t, open(t, passive("wlan0", ocb.PathInject)).await(ocb.Forbidden), "refuses injected frames", `"ocb"`)
	})
}
