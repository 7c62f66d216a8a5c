package standing

import (
	"fmt"
	"strings"
	"time"

	"cpsd/internal/cpuidle"
	"cpsd/ocb"
)

// SetRadio records the problem, or nil, of radio 0 (data) or 1 (control). It
// says whether a fault has begun or ended, which calls for a Review at once.
func (s *Standing) SetRadio(now time.Time, radio int, name string, problem *ocb.Problem) (changed bool) {
	was := s.radios[radio]
	s.radios[radio] = problem
	if was != nil && problem == nil {
		s.Note(now, "radio_recovered", name+" is on the air again. Until now: "+was.Detail, "")
	}
	return (was == nil) != (problem == nil)
}

func (f *findings) checkRadios(problems []*ocb.Problem, leaks []string) {
	for _, leak := range leaks {
		if leak != "" {
			f.warn("radio_unfenced", leak, "")
		}
	}
	for radio, p := range problems {
		if p == nil {
			continue
		}
		effect := mute
		if p.Cause == ocb.Stalled {
			effect = waiting // keep sending, as only a frame that leaves can end a stall
		} else if radio == 0 {
			effect |= barred
		}
		f.block(effect, "radio_"+string(p.Cause), p.Detail, p.Cure)
	}
}

func (f *findings) checkUnicast(wrapped string) {
	if wrapped != "" {
		f.warn("unicast_wrapped", wrapped, "none is needed among nodes that run cpsd")
	}
}

func (f *findings) checkSleep(err error) {
	if err != nil {
		f.warn("deep_sleep", err.Error(), cpuidle.Cure)
	}
}

func (f *findings) checkRealTime(err error) {
	if err != nil {
		f.warn("no_real_time", fmt.Sprintf("the gate has no real-time priority (%v), so a busy machine will miss slots", err),
			"run cpsd by its unit, or with CAP_SYS_NICE")
	}
}

// Reloaded records a reload's error, or the keys that it could not change. Either is shown until the next reload.
func (s *Standing) Reloaded(err error, needRestart []string) {
	if s.reload = (findings{}); err != nil {
		s.reload.warn("reload_failed", "the settings are unchanged: "+strings.ReplaceAll(err.Error(), "\n", "; "),
			"mend the file and reload, for a restart would fail on it")
	} else if len(needRestart) > 0 {
		s.reload.warn("restart_needed", "a reload cannot change "+strings.Join(needRestart, ", "), "restart cpsd")
	}
}
