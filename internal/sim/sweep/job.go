package sweep

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"

	"cpsd/internal/cli/version"
	"cpsd/internal/sim"
)

// formatVersion is that of plans, jobs and records. It changes when a field is
// removed or changes its meaning, and not when one is added.
const formatVersion = 1

func checkVersion(found int) error {
	if found != formatVersion {
		return fmt.Errorf("it has version %d, and this cpssim reads version %d: use the cpssim that wrote it", found, formatVersion)
	}
	return nil
}

// A Job is one run, with all that another machine needs to repeat it.
type Job struct {
	Version  int          `json:"version"`
	Settings sim.Settings `json:"settings"`
	// Input is the SHA-256 of the trace or SUMO configuration, and that of the offers, joined by "+".
	Input string `json:"input,omitempty"`

	name string
}

// A key is the same for jobs that must give the same result.
type key [sha256.Size]byte

// key hashes the job. It is never stored, so that a setting added later does not
// orphan old results. A file counts by its content, and not by its path.
func (j Job) key() key {
	s := j.Settings
	for _, path := range s.Files() {
		*path = ""
	}
	text, _ := json.Marshal(s) // checked settings hold nothing that JSON cannot
	return sha256.Sum256(append(text, j.Input...))
}

// A record is one line of a results file.
type record struct {
	Version int    `json:"version"`
	Build   string `json:"build"`
	Input   string `json:"input,omitempty"`
	// Result is what cpssim run --json prints.
	Result json.RawMessage `json:"result"`
}

// run returns the job's line for a results file.
func (j Job) run(ctx context.Context) ([]byte, error) {
	if err := j.checkInput(); err != nil {
		return nil, err
	}
	result, err := j.Settings.Run(ctx, sim.Options{})
	if err != nil {
		return nil, err
	}
	r := record{Version: formatVersion, Build: version.String(), Input: j.Input}
	if r.Result, err = json.Marshal(result); err != nil {
		return nil, err
	}
	line, err := json.Marshal(r)
	return append(line, '\n'), err
}

// RunJob runs a job that was handed out, and writes its line of results.
func RunJob(ctx context.Context, text string, w io.Writer) error {
	j := Job{Settings: sim.StoredDefaults()}
	if err := json.Unmarshal([]byte(text), &j); err != nil {
		return fmt.Errorf("not a job from a sweep's %s: %w", jobsFile, err)
	}
	if err := checkVersion(j.Version); err != nil {
		return fmt.Errorf("the job: %w", err)
	}
	line, err := j.run(ctx)
	if err != nil {
		return err
	}
	_, err = w.Write(line)
	return err
}
