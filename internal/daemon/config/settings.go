package config

import (
	"time"

	"cpsd/cps"
)

// formatVersion is the newest format of the file that this build reads.
const formatVersion = 1

// A setting ties a key of the file to its field.
type setting struct {
	key    string
	reload bool
	field
}

const (
	onRestart = false
	onReload  = true
)

// settings returns every key, bound to the fields of c, in the order in which
// they are printed.
func (c *Config) settings() []setting {
	const microsecond, millisecond = time.Microsecond, time.Millisecond
	const gpsd, metrics = "127.0.0.1:2947", "127.0.0.1:9747"
	return []setting{
		{"version", onReload, integer(&c.Version, 1, 1<<30, "")},
		{"interface", onRestart, text(&c.Interface, interfaceName)},
		{"frequency", onRestart, frequency(&c.Frequency, minFrequency)},
		{"fallback", onReload, choice(&c.Fallback, FallbackSilent, FallbackAuto, FallbackCSMA)},
		{"mac", onRestart, choice(&c.MAC, CPS, CSMA)},

		{"schedule.target", onReload, number(&c.Schedule.Target, cps.MinTarget, cps.MaxTarget, ratio)},
		{"schedule.range", onReload, number(&c.Schedule.Range, cps.MinRange, cps.MaxRange, "metres")},
		{"schedule.access", onRestart, choice(&c.Schedule.Access, cps.AccessNeeded, cps.AccessSlots)},
		{"schedule.election", onRestart, choice(&c.Schedule.Election, cps.Claims, cps.ONAMA)},
		{"schedule.slot", onRestart, duration(&c.Schedule.Slot, cps.MinSlot, cps.MaxSlot)},

		{"radio.width", onRestart, integer(&c.Radio.Width, 10, 20, "MHz")},
		{"radio.rate", onRestart, number(&c.Radio.Rate, 3, 54, "Mb/s")},
		{"radio.power", onRestart, number(&c.Radio.Power, 0, 33, "dBm")},
		{"radio.send_path", onRestart, choice(&c.Radio.SendPath, PathAuto, PathOCB, PathInject)},
		{"radio.short_backoff", onRestart, boolean(&c.Radio.ShortBackoff)},
		{"radio.control_interface", onRestart, text(&c.Radio.ControlInterface, optional(interfaceName))},
		{"radio.control_frequency", onRestart, frequency(&c.Radio.ControlFrequency, 0)},

		// A reload can move a fixed node, but not change where its position comes from.
		{"position.fixed", c.Position.Fixed != nil, position(&c.Position.Fixed)},
		{"position.gpsd", onRestart, address(&c.Position.GPSD, hostAndPort(gpsd), gpsd)},
		{"position.device", onRestart, text(&c.Position.Device, anyText)},
		{"position.map", onRestart, text(&c.Position.Map, anyText)},
		{"position.coast", onRestart, duration(&c.Position.Coast, 100*millisecond, 5*time.Minute)},
		{"position.max_error", onReload, number(&c.Position.MaxError, 1, 100_000, "metres")},
		{"position.dead_reckoning", onReload, boolean(&c.Position.DeadReckoning)},
		{"position.simulated", onReload, boolean(&c.Position.Simulated)},

		{"clock.source", onReload, choice(&c.Clock.Source, ClockAuto, ClockSystem)},
		{"clock.max_error", onReload, duration(&c.Clock.MaxError, microsecond, time.Second)},
		{"clock.trust", onReload, boolean(&c.Clock.Trust)},
		{"clock.offset", onReload, duration(&c.Clock.Offset, -24*time.Hour, 24*time.Hour)},
		{"clock.tolerance", onRestart, duration(&c.Clock.Tolerance, 10*microsecond, time.Minute)},

		{"tap.name", onRestart, text(&c.TAP.Name, interfaceName)},

		{"queue.length", onReload, integer(&c.Queue.Length, 1, 4096, "frames")},
		{"queue.max_age", onReload, duration(&c.Queue.MaxAge, millisecond, time.Minute)},
		{"queue.replace", onReload, boolean(&c.Queue.Replace)},
		{"queue.state_ports", onReload, integers(&c.Queue.StatePorts, 65535)},

		{"urgent.priorities", onReload, integers(&c.Urgent.Priorities, 65535)},
		{"urgent.dscp", onReload, integers(&c.Urgent.DSCP, 63)},
		{"urgent.btp_ports", onReload, integers(&c.Urgent.BTPPorts, 65535)},

		{"security.key_file", onReload, text(&c.Security.KeyFile, anyText)},

		{"record.directory", onRestart, text(&c.Record.Directory, anyText)},
		{"record.max_size", onRestart, integer(&c.Record.MaxSize, 10, 1_000_000, "MB")},
		{"record.payloads", onRestart, boolean(&c.Record.Payloads)},

		{"control.socket", onRestart, text(&c.Control.Socket, socketPath)},
		{"control.group", onRestart, text(&c.Control.Group, anyText)},

		{"metrics.listen", onRestart, address(&c.Metrics.Listen, optional(hostAndPort(metrics)), metrics)},

		{"log.level", onReload, level(&c.Log.Level)},
		{"log.format", onRestart, choice(&c.Log.Format, LogText, LogJSON)},

		{"testbed.stretch", onRestart, integer(&c.Testbed.Stretch, 1, 100, "")},
		{"testbed.airtime", onRestart, boolean(&c.Testbed.Airtime)},
		{"testbed.drift", onRestart, number(&c.Testbed.Drift, -1000, 1000, "ppm")},
	}
}

// Reload returns the configuration in effect once a running daemon has read next.
// changed lists the keys that took their new values, and needRestart those that
// differ but keep their old ones.
func (c *Config) Reload(next Config) (now Config, changed, needRestart []string) {
	now = *c
	wanted := next.settings()
	for i, s := range now.settings() {
		switch {
		case s.show() == wanted[i].show():
		case s.reload && wanted[i].reload:
			s.copyFrom(wanted[i].field)
			changed = append(changed, s.key)
		default:
			needRestart = append(needRestart, s.key)
		}
	}
	return now, changed, needRestart
}
