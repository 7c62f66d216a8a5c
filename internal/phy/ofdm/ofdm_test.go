package ofdm

import (
	"testing"
	"time"
)

func TestTimingOfThe80211pDefault(t *testing.T) {
	m := Mode{Width: 10, Rate: 6}
	got := [3]time.Duration{m.Airtime(1500), m.AIFS(), m.MaxAccess()}
	want := [3]time.Duration{2096 * time.Microsecond, 110 * time.Microsecond, 305 * time.Microsecond}
	if got != want {
		t.Errorf("airtime, AIFS and longest access are %v, want %v", got, want)
	}
}

func TestPayloadIsTheMostThatFits(t *testing.T) {
	for _, m := range []Mode{{10, 3}, {10, 4.5}, {10, 27}, {20, 6}, {20, 54}} {
		for airtime := 200 * time.Microsecond; airtime < 3*time.Millisecond; airtime += 7 * time.Microsecond {
			if n := m.Payload(airtime); m.Airtime(n) > airtime || m.Airtime(n+1) <= airtime {
				t.Fatalf("%v: %d bytes for %v", m, n, airtime)
			}
		}
	}
}

func TestCheckRefusesModesThatDoNotExist(t *testing.T) {
	for mode, exists := range map[Mode]bool{{10, 4.5}: true, {20, 4.5}: false, {5, 3}: false} {
		if err := mode.Check(); (err == nil) != exists {
			t.Errorf("%v: %v", mode, err)
		}
	}
}
