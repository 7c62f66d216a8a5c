package sim

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func parseFlag(name, value string) (Settings, error) {
	var s Settings
	_, err := kong.Must(&s, FlagValues()).Parse([]string{"--" + name + "=" + value})
	return s, err
}

func TestValuesAreReadAsPeopleWriteThem(t *testing.T) {
	for _, c := range [][3]string{
		{"payload", "0300", "300"}, {"payload", "0x12c", "300"}, {"payload", "300 bytes", "300"}, {"seed", "010", "10"}, {"seed", "09", "9"},
		{"target", "90%", "0.9"}, {"other-target", "99.5 %", "0.995"}, {"plain-share", "7%", "0.07"}, {"target", "9e-1", "0.9"},
		{"range", "150m", "150"}, {"road-length", "1.5 km", "1500"}, {"density", "80/km", "80"}, {"rate", "20Hz", "20"},
		{"power", "18dBm", "18"}, {"noise", "−99 dbm", "-99"}, {"sinr", "6dB", "6"},
		{"begin", "06:00:10", "6h10s"}, {"begin", "21610", "6h10s"},
	} {
		got, err := parseFlag(c[0], c[1])
		want := Defaults()
		if _, plainErr := kong.Must(&want).Parse([]string{"--" + c[0] + "=" + c[2]}); plainErr != nil || err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("--%s %s is not %s: %v, %v", c[0], c[1], c[2], err, plainErr)
		}
	}
}

func TestARefusedValueGetsTheSpellingThatWorks(t *testing.T) {
	for _, c := range [][3]string{
		{"target", "0,9", "write 0.9"}, {"target", "0,900", "write 0.900"}, {"payload", "1,500", "write 1500"},
		{"duration", "20", "write 20s"}, {"duration", "2 min", "write 2m"}, {"slot", "2,5ms", "write 2.5ms"},
		{"power", "63mW", "give it in dBm"}, {"power", "18dB", "give it in dBm"}, {"range", "90%", "give it in m"}, {"seed", "3m", "write 3"},
		{"payload", "1.5", "whole number"}, {"trace", "", "empty"}, {"sumo", "", "empty"}, {"road", "", "empty"},
	} {
		if _, err := parseFlag(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("--%s %q: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

// FuzzFlagValues holds that a value which is taken reads the same when it is printed and given again.
func FuzzFlagValues(f *testing.F) {
	for _, seed := range []string{"0300", "90%", "1,5 km", "06:00:00", "2 min"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for name, field := range map[string]string{"payload": "Payload", "target": "Target", "range": "Range", "begin": "Begin"} {
			printed := func(s Settings) string { return fmt.Sprint(reflect.ValueOf(s).FieldByName(field)) }
			if s, err := parseFlag(name, text); err == nil {
				if again, err := parseFlag(name, printed(s)); err != nil || printed(again) != printed(s) {
					t.Errorf("--%s %q is %s, and then %s: %v", name, text, printed(s), printed(again), err)
				}
			}
		}
	})
}
