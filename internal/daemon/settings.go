package daemon

import (
	"errors"
	"math/rand/v2"
	"strings"
	"time"

	"cpsd/cps"
	"cpsd/internal/daemon/config"
	"cpsd/tdma"
)

func readConfig(path string) (config.Config, [][]byte, error) {
	cfg, err := config.Load(path)
	if err != nil {
		return cfg, nil, err
	}
	keys, err := cfg.Keys()
	return cfg, keys, err
}

// coreConfig returns the settings of a node. Each has a seed of its own, by which neighbours notice a restart.
func coreConfig(cfg *config.Config, address cps.Address, driver string) cps.Config {
	core := cfg.Core()
	core.Address, core.Seed, core.NoAirtime = address, rand.Uint64(), driver == "mac80211_hwsim" && !cfg.Testbed.Airtime
	return core
}

// reload takes the settings that can change while running. A bad file changes nothing.
func (d *daemon) reload() {
	next, keys, err := readConfig(d.path)
	var changed, needRestart []string
	d.locked(func() {
		if err == nil {
			changed, needRestart, err = d.applySettings(next, keys)
		}
		d.standing.Reloaded(err, needRestart)
		d.review(time.Now())
	})
	if err != nil {
		d.log.Error("reload failed", "error", err)
		return
	}
	d.log.Info("reloaded", "changed", strings.Join(changed, " "), "keys", len(keys))
}

func (d *daemon) applySettings(next config.Config, keys [][]byte) (changed, needRestart []string, err error) {
	cfg, changed, needRestart := d.cfg.Reload(next)
	if err := errors.Join(d.core.SetKeys(keys), d.core.SetRequirement(cfg.Core().Requirement)); err != nil {
		return nil, nil, err
	}
	if cfg.Queue.Length > d.queueRoom {
		needRestart = append(needRestart, "queue.length")
	}
	step := cfg.Clock.Offset - d.cfg.Clock.Offset
	d.cfg, d.keys, d.core.Fixed = cfg, keys, cfg.Position.Fixed
	d.level.Set(cfg.Log.Level)
	d.limitQueue()
	if step != 0 {
		d.setOffset(time.Now())
		d.clockStepped(step, "clock.offset")
	}
	return changed, needRestart, nil
}

func (d *daemon) limitQueue() {
	q := d.cfg.Queue
	d.gate.SetLimits(tdma.Limits{Length: min(q.Length, d.queueRoom), Age: d.clock.Real(q.MaxAge), Replace: q.Replace})
}
