package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"cpsd/cps"
	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim"
)

const planFile = "sweep.json"

type storedPlan struct {
	Version int `json:"version"`
	Plan
}

// Plan returns the plan that was last saved.
func (s *Store) Plan() (Plan, error) {
	path := filepath.Join(s.dir, planFile)
	f, err := os.Open(path)
	if err != nil {
		return Plan{}, fmt.Errorf("name the directory that cpssim sweep --out made: %w", err)
	}
	defer f.Close()
	p := storedPlan{Plan: Plan{Base: sim.StoredDefaults()}}
	err = json.NewDecoder(textfile.NewReader(f)).Decode(&p)
	if err == nil || p.Version > formatVersion {
		err = checkVersion(p.Version)
	}
	if err != nil {
		return Plan{}, fmt.Errorf("%s is not a plan that can be read: %w", path, err)
	}
	return p.Plan, nil
}

// SavePlan makes the directory, and replaces its plan. The results stay, and
// count wherever the new plan has the same job.
func (s *Store) SavePlan(p Plan) error {
	if _, err := s.Plan(); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	text, err := json.MarshalIndent(storedPlan{formatVersion, p}, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(s.dir, 0o777); err != nil {
		return err
	}
	draft := s.file + ".plan"
	if err := os.WriteFile(draft, append(text, '\n'), 0o666); err != nil {
		return err
	}
	return os.Rename(draft, filepath.Join(s.dir, planFile))
}

// KeepOldDefaults lets the command that began a sweep resume it, though a default
// has changed since. Where the saved plan has such a default and its flag was not
// given, base gets it too. It returns those flags.
func (s *Store) KeepOldDefaults(base *sim.Settings, given func(flag string) bool) (kept []string) {
	saved, err := s.Plan()
	if err != nil {
		return nil // SavePlan reports one that cannot be read
	}
	for _, old := range []struct {
		flag, value string
		saved       bool
	}{
		{"timing", string(sim.Suited), saved.Base.Timing == sim.Suited},
		{"keen-sense", string(sim.UngatedCards), saved.Base.KeenSense == sim.UngatedCards},
		{"access", string(cps.AccessSlots), saved.Base.Access == cps.AccessSlots},
		{"no-buildings", "true", saved.Base.NoBuildings && base.Buildings == ""},
		{"backoff", string(sim.LongBackoff), saved.Base.Backoff == sim.LongBackoff},
	} {
		if old.saved && !given(old.flag) && Set(base, old.flag, old.value) == nil {
			kept = append(kept, strings.TrimSuffix("--"+old.flag+" "+old.value, " true"))
		}
	}
	return kept
}
