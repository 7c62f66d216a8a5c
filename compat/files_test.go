package compat

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pelletier/go-toml/v2"
)

func TestConfigurationsStillMeanTheSame(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		if freezing() {
			write(t, r.path("config/default.toml"), output(t, command(t, "", "cpsctl", "default-config")))
		}
		// Git does not keep the mode that a key file needs, so the test uses a copy.
		dir := t.TempDir()
		write(t, filepath.Join(dir, "fleet.key"), r.read(t, "config/fleet.key"))
		for _, path := range glob(t, r.path("config"), "*.toml") {
			name, copied := "config/"+filepath.Base(path), filepath.Join(dir, "cpsd.toml")
			write(t, copied, bytes.ReplaceAll(r.read(t, name), []byte("/etc/cpsd"), []byte(dir)))
			effective := bytes.ReplaceAll(output(t, command(t, "", "cpsctl", "check-config", copied)), []byte(dir), []byte("/etc/cpsd"))
			wantAll(t, settings(t, r.frozen(t, name+".effective", effective)), settings(t, effective))
		}
	})
}

func settings(t *testing.T, text []byte) []string {
	t.Helper()
	var all map[string]any
	if err := toml.Unmarshal(text, &all); err != nil {
		t.Fatal(err)
	}
	return values(t, must(json.Marshal(all)))
}

func sweepCommand(t *testing.T, r release) []string {
	t.Helper()
	return strings.Fields("cpssim sweep --out sweep --json " + strings.Join(lines(r.read(t, "sweep.txt")), " "))
}

// results returns the lines of all results files in dir/sweep.
func results(t *testing.T, dir string) (all []string) {
	t.Helper()
	for _, path := range glob(t, dir, "sweep", "*.jsonl") {
		all = append(all, lines(must(os.ReadFile(path)))...)
	}
	return all
}

// copySweep returns a directory whose sweep has the release's plan and these results.
func copySweep(t *testing.T, r release, results []string) string {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "sweep/sweep.json"), r.read(t, "sweep/sweep.json"))
	write(t, filepath.Join(dir, "sweep/results.jsonl"), []byte(strings.Join(results, "\n")+"\n"))
	return dir
}

func freezeSweep(t *testing.T, r release) {
	t.Helper()
	dir := t.TempDir()
	output(t, command(t, dir, append(sweepCommand(t, r), "--hand-to=parallel")...))
	// Each line is a command, whose last argument is the job.
	jobs := regexp.MustCompile(`\{.*\}`).FindAll(must(os.ReadFile(filepath.Join(dir, "sweep/jobs.txt"))), -1)
	write(t, r.path("sweep/last-job.json"), append(jobs[len(jobs)-1], '\n'))
	write(t, r.path("sweep/summary.json"), output(t, command(t, dir, append(sweepCommand(t, r), "--jobs=1")...)))
	write(t, r.path("sweep/sweep.json"), must(os.ReadFile(filepath.Join(dir, "sweep/sweep.json"))))
	write(t, r.path("sweep/results.jsonl"), []byte(strings.Join(results(t, dir), "\n")+"\n"))
}

func TestSweeps(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		if freezing() {
			freezeSweep(t, r)
		}
		all, summary := lines(r.read(t, "sweep/results.jsonl")), r.read(t, "sweep/summary.json")
		half := all[:len(all)/2]

		t.Run("a finished one gives the same figures", func(t *testing.T) {
			printed := output(t, command(t, copySweep(t, r, all), "cpssim", "sweep", "merge", "sweep", "--json"))
			wantAll(t, values(t, summary), values(t, printed))
		})

		t.Run("results from elsewhere are merged whole", func(t *testing.T) {
			dir := copySweep(t, r, half)
			printed := output(t, command(t, dir, "cpssim", "sweep", "merge", "sweep", r.path("sweep/results.jsonl"), "--json"))
			wantAll(t, values(t, summary), values(t, printed))
			wantAll(t, all, results(t, dir))
		})

		t.Run("a half-finished one resumes", func(t *testing.T) {
			dir := copySweep(t, r, half)
			printed := output(t, command(t, dir, sweepCommand(t, r)...))
			wantAll(t, slices.Compact(slices.Sorted(slices.Values(fields(t, summary)))), fields(t, printed))
			after := results(t, dir)
			wantAll(t, half, after)
			if len(after) != len(all) {
				t.Errorf("%d runs were missing, and it did %d", len(all)-len(half), len(after)-len(half))
			}
			// It fails if the plan still lacks a run.
			output(t, command(t, dir, "cpssim", "sweep", "merge", "sweep"))
		})

		t.Run("a job that was handed out completes it", func(t *testing.T) {
			last := output(t, command(t, "", "cpssim", "sweep", "job", string(r.read(t, "sweep/last-job.json"))))
			dir := copySweep(t, r, slices.Concat(all[:len(all)-1], lines(last)))
			output(t, command(t, dir, "cpssim", "sweep", "merge", "sweep"))
		})
	})
}
