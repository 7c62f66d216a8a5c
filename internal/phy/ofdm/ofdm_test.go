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

func TestTimingOfTheVoiceClass(t *testing.T) {
	m := Mode{Width: 10, Rate: 6, Voice: true}
	if m.AIFS() != 58*time.Microsecond || m.MaxAccess() != 97*time.Microsecond {
		t.Errorf("AIFS and longest access are %v and %v, want 58µs and 97µs", m.AIFS(), m.MaxAccess())
	}
}

func TestPayloadIsTheMostThatFits(t *testing.T) {
	for _, m := range []Mode{{Width: 10, Rate: 3}, {Width: 10, Rate: 4.5}, {Width: 10, Rate: 27}, {Width: 20, Rate: 6}, {Width: 20, Rate: 54}} {
		for airtime := 200 * time.Microsecond; airtime < 3*time.Millisecond; airtime += 7 * time.Microsecond {
			if n := m.Payload(airtime); m.Airtime(n) > airtime || m.Airtime(n+1) <= airtime {
				t.Fatalf("%v: %d bytes for %v", m, n, airtime)
			}
		}
	}
}

func TestCheckRefusesModesThatDoNotExist(t *testing.T) {
	for mode, exists := range map[Mode]bool{{Width: 10, Rate: 4.5}: true, {Width: 20, Rate: 4.5}: false, {Width: 5, Rate: 3}: false} {
		if err := mode.Check(); (err == nil) != exists {
			t.Errorf("%v: %v", mode, err)
		}
	}
}
