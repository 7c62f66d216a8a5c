package sweep

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"cpsd/internal/cli/textfile"
	"cpsd/internal/sim"
)

// maxLineBytes holds a result with a simulated week of time series.
const maxLineBytes = 128 << 20

// A Store is a directory of results. They are lines in any of its *.jsonl
// files, which are only ever added to, so that machines need not agree on a
// name or an order, and an interruption costs only the runs under way.
type Store struct {
	dir     string
	results map[key]stored
	damaged []string // file and line
	file    string   // to which this process adds
}

type stored struct {
	build  string
	result *sim.Result
}

// Open reads the results in a directory, which need not exist yet.
func Open(dir string) (*Store, error) {
	// A new name, so that no line follows one that a crash cut short.
	name := "results-" + strings.ToLower(rand.Text()[:10]) + ".jsonl"
	s := &Store{dir: dir, results: map[key]stored{}, file: filepath.Join(dir, name)}
	if err := s.readDir(dir, false); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return s, nil
}

// Merge copies in the results that the store lacks, from a file or a directory.
func (s *Store) Merge(path string) error {
	if info, err := os.Stat(path); err != nil {
		return err
	} else if info.IsDir() {
		return s.readDir(path, true)
	}
	return s.readFile(path, true)
}

func (s *Store) readDir(dir string, keep bool) error {
	entries, err := os.ReadDir(dir)
	for _, e := range entries {
		if err == nil && filepath.Ext(e.Name()) == ".jsonl" {
			err = s.readFile(filepath.Join(dir, e.Name()), keep)
		}
	}
	return err
}

var errDamaged = errors.New("not a whole line of results")

func (s *Store) readFile(path string, keep bool) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	lines := bufio.NewScanner(textfile.NewReader(f))
	lines.Buffer(nil, maxLineBytes)
	n := 1
	for ; lines.Scan(); n++ {
		line := bytes.TrimSpace(lines.Bytes())
		if len(line) == 0 {
			continue
		}
		if err := s.addLine(append(slices.Clone(line), '\n'), keep); errors.Is(err, errDamaged) {
			s.damaged = append(s.damaged, fmt.Sprintf("%s:%d", path, n))
		} else if err != nil {
			return fmt.Errorf("%s:%d: %w", path, n, err)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s:%d: %w", path, n, err)
	}
	return nil
}

// addLine notes a line of results. If it is new and keep is set, it saves it too.
func (s *Store) addLine(line []byte, keep bool) error {
	var r record
	if err := json.Unmarshal(line, &r); r.Version > formatVersion {
		return checkVersion(r.Version)
	} else if err != nil || r.Version < 1 || r.Result == nil {
		return errDamaged
	}
	result, err := sim.ParseResult(r.Result)
	if err != nil {
		return err
	}
	k := Job{Settings: result.Settings, Input: r.Input}.key()
	if _, known := s.results[k]; known {
		return nil
	}
	s.results[k] = stored{r.Build, &result}
	if !keep {
		return nil
	}
	f, err := os.OpenFile(s.file, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(line)
	return errors.Join(err, f.Sync(), f.Close())
}

// Results returns those of a cell's jobs that are done, in order of seed.
func (s *Store) Results(c Cell) []*sim.Result {
	var results []*sim.Result
	for _, j := range c.Jobs {
		if found, ok := s.results[j.key()]; ok {
			results = append(results, found.result)
		}
	}
	return results
}

// Pending returns the jobs of one plan's cells that have no result, each once. All
// first seeds come before any second, so that a sweep cut short covers its grid.
func (s *Store) Pending(cells []Cell) []Job {
	var jobs []Job
	listed := map[key]bool{}
	for seed := 0; len(cells) > 0 && seed < len(cells[0].Jobs); seed++ {
		for _, c := range cells {
			k := c.Jobs[seed].key()
			if _, done := s.results[k]; !done && !listed[k] {
				jobs, listed[k] = append(jobs, c.Jobs[seed]), true
			}
		}
	}
	return jobs
}

// Warnings returns what a reader of the cells' figures should know.
func (s *Store) Warnings(cells []Cell) []string {
	var warnings []string
	if n := len(s.damaged); n > 0 {
		warnings = append(warnings, fmt.Sprintf("lines that are cut short or hold no result were passed over: %d, the first at %s", n, s.damaged[0]))
	}
	builds := map[string]bool{}
	for _, c := range cells {
		for _, j := range c.Jobs {
			if found, ok := s.results[j.key()]; ok {
				builds[found.build] = true
			}
		}
	}
	warnings = append(warnings, s.runWarnings(cells)...)
	if len(builds) > 1 {
		warnings = append(warnings, "the results come from different builds of cpssim ("+strings.Join(slices.Sorted(maps.Keys(builds)), "; ")+"): sweep into a new directory to have them from one")
	}
	return warnings
}
