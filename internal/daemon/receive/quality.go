package receive

import (
	"fmt"

	"cpsd/gpsd"
	"cpsd/internal/daemon/config"
)

// A Flaw is why a fix is not used, in words for the operator. The zero Flaw is none.
type Flaw struct{ Detail, Cure string }

// FlawOf holds what gpsd says of a fix's quality against the configuration.
func FlawOf(fix *gpsd.Fix, cfg *config.Config) Flaw {
	const sky = "give the antenna a clear view of the sky, or "
	switch allowed := &cfg.Position; {
	case fix.Simulated && !allowed.Simulated:
		return Flaw{"the receiver marks its position as simulated", "take it out of its demonstration mode; on a test bed, set position.simulated"}
	case fix.DeadReckoned && !allowed.DeadReckoning:
		return Flaw{"the receiver's position is by dead reckoning alone", sky + "set position.dead_reckoning if it has wheel or inertial sensors"}
	case fix.Error > allowed.MaxError:
		return Flaw{fmt.Sprintf("the receiver's position may be %.0f m off, and position.max_error is %.0f m", fix.Error, allowed.MaxError), sky + "raise that"}
	}
	return Flaw{}
}
