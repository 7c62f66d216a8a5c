package doctor

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"cpsd/internal/cli/format"
	"cpsd/internal/daemon/control"
	"cpsd/tdma"
)

// missingCapabilities returns those that cpsd cannot do without, and this process lacks.
func missingCapabilities() []string {
	var sets [2]unix.CapUserData // left empty if the kernel will not say
	_ = unix.Capget(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &sets[0])
	var missing []string
	if sets[0].Effective&(1<<unix.CAP_NET_ADMIN) == 0 {
		missing = append(missing, "CAP_NET_ADMIN")
	}
	if sets[0].Effective&(1<<unix.CAP_NET_RAW) == 0 {
		missing = append(missing, "CAP_NET_RAW")
	}
	return missing
}

func (c *checker) privileges() Finding {
	const check, tun = "privileges", "/dev/net/tun"
	missing := strings.Join(missingCapabilities(), " and ")
	switch _, err := os.Stat(tun); {
	case c.daemon != nil:
		return Finding{OK, check, "the running daemon has those that it needs", ""}
	case missing != "" && os.Geteuid() == 0:
		return Finding{Fail, check, "even root lacks " + missing + " here", "run cpsd outside this container, or grant them to it"}
	case err != nil:
		return Finding{Fail, check, "there is no " + tun + ", so the TAP device cannot be made", `run "modprobe tun", or pass the device into the container`}
	case missing != "":
		return Finding{Warn, check, "this user lacks " + missing, "start cpsd by its unit, which grants them, or with sudo"}
	}
	return Finding{OK, check, "this user has CAP_NET_ADMIN and CAP_NET_RAW", ""}
}

func (c *checker) wakes() Finding {
	timing := c.cfg.Timing()
	guard := tdma.Guard
	if timing.Check() == nil {
		guard = timing.Slot - timing.Access() - timing.Airtime(timing.MTU())
	}
	guard *= time.Duration(c.cfg.Testbed.Stretch)
	if c.daemon != nil && c.daemon.Lateness.Count >= minWakes {
		return c.gradeWakes(fmt.Sprintf("the daemon's %d", c.daemon.Lateness.Count), c.daemon.Lateness, guard, c.daemon.Clock.RealTime)
	}
	h, demoted := tdma.MeasureWakes(minWakes, trialSlot)
	return c.gradeWakes(fmt.Sprintf("%d trial", minWakes), control.NewHistogram(h.Bounds, h.Counts, h.Sum, h.Max), guard, demoted == nil)
}

// gradeWakes grades the share of wakes that were within the guard time. It uses
// the histogram's bound that is nearest to that time.
func (c *checker) gradeWakes(whose string, lateness control.Histogram, guard time.Duration, realTime bool) Finding {
	const check = "wake-up"
	var nearest control.Bucket
	for _, b := range slices.Backward(lateness.Buckets) {
		if nearest.UpTo == 0 || (b.UpTo.Duration()-guard).Abs() <= (nearest.UpTo.Duration()-guard).Abs() {
			nearest = b
		}
	}
	share := float64(nearest.Count) / float64(lateness.Count)
	detail := fmt.Sprintf("%s of %s wakes were within %s, and the worst took %s; a full slot has a guard time of %s",
		format.Percent(share), whose, format.Duration(nearest.UpTo), format.Duration(lateness.Max), format.Duration(control.SecondsOf(guard)))
	const cure = `a late wake skips its slot: lengthen schedule.slot or send shorter frames, set the "performance" governor, forbid deep sleep states, and avoid virtual machines`
	switch {
	case share >= goodWakeShare:
		return Finding{OK, check, detail, ""}
	case !realTime:
		return Finding{Warn, check, detail + "; this was without real-time priority", "measure again with sudo, and start cpsd by its unit or with CAP_SYS_NICE"}
	case share >= poorWakeShare:
		return Finding{Warn, check, detail, cure}
	}
	return c.scheduleFault(check, detail, cure)
}
