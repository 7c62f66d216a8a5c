package daemon

import (
	"errors"
	"strings"

	"cpsd/internal/daemon/config"
	"cpsd/internal/daemon/control"
)

// reload takes the settings that can change while running. A bad file changes nothing.
func (d *daemon) reload() {
	next, keys, err := readConfig(d.path)
	var changed []string
	d.locked(func() {
		if d.reloadFault = nil; err == nil {
			changed, err = d.adopt(next, keys)
		}
		if err != nil {
			d.reloadFault = &control.Problem{
				Reason: "reload_failed", Detail: "the settings are unchanged: " + strings.ReplaceAll(err.Error(), "\n", "; "),
				Cure: "mend the file and reload, for a restart would fail on it",
			}
		}
	})
	if err != nil {
		d.log.Error("reload failed", "error", err)
		return
	}
	d.log.Info("reloaded", "changed", strings.Join(changed, " "), "keys", len(keys))
}

func (d *daemon) adopt(next config.Config, keys [][]byte) (changed []string, err error) {
	cfg, changed, needRestart := d.cfg.Reload(next)
	if err := errors.Join(d.node.SetKeys(keys), d.node.SetRequirement(cfg.Core().Requirement)); err != nil {
		return nil, err
	}
	if cfg.Queue.Length > d.queueRoom {
		needRestart = append(needRestart, "queue.length")
	}
	if len(needRestart) > 0 {
		d.reloadFault = &control.Problem{
			Reason: "restart_needed", Detail: "a reload cannot change " + strings.Join(needRestart, ", "), Cure: "restart cpsd",
		}
	}
	d.cfg, d.keys = cfg, keys
	d.level.Set(cfg.Log.Level)
	d.gate.SetLimits(d.queueLimits())
	if step := cfg.Clock.Offset - d.clock.Offset; step != 0 {
		d.clock.Offset = cfg.Clock.Offset
		d.stepped(step, "clock.offset")
	}
	return changed, nil
}
