package config

import (
	"strings"
	"testing"
)

func TestFaultsNameTheValueThatWasMeant(t *testing.T) {
	for line, want := range map[string]string{
		"[radio]\npower = 18dBm # legal":       "power = 18",
		`radio.power = "18 dBm"`:               "power = 18",
		`power = 18dBm`:                        `"power" under [radio]`,
		`radio.power = 100mW`:                  "power = 20",
		`radio.rate = 6Mbps`:                   "rate = 6",
		`radio.width = 10000000`:               "width = 10",
		`radio.control_frequency = 172`:        "control_frequency = 5860",
		`schedule.target = 90`:                 "target = 0.9",
		`schedule.target = 95%`:                "target = 0.95",
		`schedule.target = 0,9`:                "target = 0.9",
		`schedule.target = .9`:                 "target = 0.9",
		`schedule.range = "0.2 km"`:            "range = 200",
		`schedule.range = 0150`:                "range = 150",
		`schedule.slot = 2.5`:                  `slot = "2.5ms"`,
		`schedule.slot = 2500`:                 `slot = "2.5ms"`,
		`schedule.slot = 2,5 ms`:               `slot = "2.5ms"`,
		`schedule.election = "ONAMA"`:          `election = "onama"`,
		`position.coast = "5 seconds"`:         `coast = "5s"`,
		`queue.max_age = 2`:                    `max_age = "2ms" or "2s"`,
		`frequency = 5.9`:                      "frequency = 5900",
		`frequency = 180`:                      "frequency = 5900",
		`frequency = 5.9GHz`:                   "frequency = 5900",
		`frequency = 5,900`:                    "frequency = 5900",
		`frequency = 5.9e9`:                    "frequency = 5900",
		`frequency = "5900"`:                   "frequency = 5900",
		`clock.trust = True`:                   "trust = true",
		`clock.trust = "no"`:                   "trust = false",
		`log.level = warning`:                  `level = "warn"`,
		`tap.name = cps1`:                      `name = "cps1"`,
		`position.fixed = "33.8 S, 151.2 E"`:   "fixed = [-33.8, 151.2]",
		`position.fixed = 48.1, 11.5`:          "fixed = [48.1, 11.5]",
		`position.fixed = [151.2, -33.8]`:      "fixed = [-33.8, 151.2]",
		`position.gpsd = "localhost"`:          `gpsd = "localhost:2947"`,
		`metrics.listen = 9747`:                `listen = "127.0.0.1:9747"`,
		`schedule.target = 7`:                  "",
		`radio.power = 18 volts`:               "",
		`radio.power = 100`:                    "",
		`schedule.range = "150 ms"`:            "",
		`radio.control_frequency = 1e999999Hz`: "",
	} {
		head := minimal
		if strings.HasPrefix(line, "frequency") {
			head = "interface = 'wlan0'\n"
		}
		_, err := Read("test.toml", strings.NewReader(head+line))
		if err == nil {
			t.Errorf("%q was taken", line)
			continue
		}
		_, got, _ := strings.Cut(err.Error(), "did you mean ")
		if got, _, _ = strings.Cut(got, "?"); got != want || strings.Contains(line, "18dBm") && strings.Contains(err.Error(), "quote") {
			t.Errorf("%q: %v; want %q", line, err, want)
		}
	}
}
