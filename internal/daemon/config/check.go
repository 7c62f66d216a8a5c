package config

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"
)

func anyText(string) error { return nil }

func optional(check func(string) error) func(string) error {
	return func(s string) error {
		if s == "" {
			return nil
		}
		return check(s)
	}
}

func interfaceName(s string) error {
	if s == "" || s == "." || s == ".." || len(s) > maxInterfaceName || strings.ContainsAny(s, "/:% ") {
		return fmt.Errorf(`give an interface's name, of 1 to %d bytes with no space, "/", ":" or "%%"`, maxInterfaceName)
	}
	return nil
}

func socketPath(s string) error {
	// A name that starts with "@" would be an abstract socket, open to every user.
	if s == "" || s[0] == '@' || len(s) > maxSocketPath {
		return fmt.Errorf("give the path of a file, of at most %d bytes", maxSocketPath)
	}
	return nil
}

func hostAndPort(example string) func(string) error {
	return func(s string) error {
		_, port, err := net.SplitHostPort(s)
		if n, _ := strconv.ParseUint(port, 10, 32); err != nil || n == 0 || n > 65535 {
			return fmt.Errorf("give HOST:PORT, such as %q", example)
		}
		return nil
	}
}

// checkTogether finds the first combination of values that does not work, though
// each is allowed. It returns the keys that may be at fault, likeliest first.
func (c *Config) checkTogether() (keys []string, cure error) {
	mode, slot, radio := c.Mode(), c.Schedule.Slot, c.Radio
	timing := c.Timing()
	switch {
	case c.Version > formatVersion:
		return []string{"version"}, fmt.Errorf("this cpsd reads files up to version %d: upgrade it", formatVersion)
	case radio.Width != 10 && radio.Width != 20:
		return []string{"radio.width"}, errors.New("choose 10 or 20 MHz")
	case mode.Check() != nil:
		return []string{"radio.rate", "radio.width"}, mode.Check()
	case slot%time.Microsecond != 0:
		return []string{"schedule.slot"}, errors.New("give whole microseconds")
	case timing.Check() != nil:
		return []string{"schedule.slot", "radio.rate"}, timing.Check()
	case c.TAP.Name == c.Interface || c.TAP.Name == radio.ControlInterface:
		return []string{"tap.name", "interface"}, errors.New(`the TAP device, which cpsd makes, needs another name than the radio's, which "iw dev" lists`)
	case radio.ShortBackoff && radio.SendPath == PathInject:
		return []string{"radio.short_backoff", "radio.send_path"}, errors.New(`the short backoff needs an interface in OCB mode: set radio.send_path = "auto", or radio.short_backoff = false`)
	case radio.ControlInterface == c.Interface:
		return []string{"radio.control_interface"}, errors.New("name a second radio, or leave it empty to send beacons on the first")
	case radio.ControlInterface == "" && radio.ControlFrequency != 0:
		return []string{"radio.control_frequency"}, errors.New("it needs a second radio: set radio.control_interface too")
	case radio.ControlInterface != "" && radio.ControlFrequency < minFrequency:
		return []string{"radio.control_frequency", "radio.control_interface"}, errors.New("set radio.control_frequency to the second radio's channel, in MHz")
	case radio.ControlInterface != "" && max(radio.ControlFrequency-c.Frequency, c.Frequency-radio.ControlFrequency) < radio.Width:
		return []string{"radio.control_frequency"}, fmt.Errorf("it overlaps the data channel: keep at least %d MHz from %d", radio.Width, c.Frequency)
	}
	core := c.Core()
	return []string{"schedule.slot", "radio.rate"}, core.Check()
}
