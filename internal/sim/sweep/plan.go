// Package sweep owns studies of many runs: a grid of settings and seeds, the
// running of it here or elsewhere, the stored results, and their statistics.
package sweep

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"cpsd/cps"
	"cpsd/internal/sim"
)

// MaxJobs bounds a sweep, whose results are held in memory.
const MaxJobs = 20_000

// A Plan is a grid: every combination of the axes' values, with each seed.
type Plan struct {
	Base sim.Settings `json:"base"`
	Axes []Axis       `json:"axes"`
	// Seeds counts up from the seed of Base.
	Seeds int `json:"seeds"`
	// Inputs holds the digest of each file of traffic, offers or buildings, so that results can be
	// merged where the files are not. Cells fills it in.
	Inputs map[string]string `json:"inputs,omitempty"`
}

// An Axis is a flag of cpssim run, and the values that it takes.
type Axis struct {
	Flag   string   `json:"flag"`
	Values []string `json:"values"`
}

// ParseAxis reads FLAG=A,B,C.
func ParseAxis(text string) (Axis, error) {
	flag, values, found := strings.Cut(text, "=")
	if !found {
		return Axis{}, fmt.Errorf("--vary %q: give a flag of cpssim run and its values, such as target=0.8,0.9", text)
	}
	a := Axis{Flag: strings.TrimLeft(strings.TrimSpace(flag), "-")}
	for value := range strings.SplitSeq(values, ",") {
		a.Values = append(a.Values, strings.TrimSpace(value))
	}
	return a, nil
}

// Set changes a setting as its flag would. A flag that takes a list takes it
// joined by "+", or "none". The MACs "claims" and "onama" are cps with that election.
func Set(s *sim.Settings, flag, value string) error {
	if e := cps.Election(value); flag == "mac" && (e == cps.Claims || e == cps.ONAMA) {
		s.MAC, s.Election = sim.CPS, e
		return nil
	}
	parser, err := kong.New(s, kong.NoDefaultHelp(), sim.FlagValues())
	if err != nil {
		return err
	}
	i := slices.IndexFunc(parser.Model.Flags, func(f *kong.Flag) bool { return f.Name == flag })
	if i < 0 {
		return fmt.Errorf("there is no setting %q: see cpssim run --help", flag)
	}
	f := parser.Model.Flags[i]
	if f.Target.SetZero(); f.IsSlice() {
		if value == "none" {
			return nil
		}
		value = strings.ReplaceAll(value, "+", ",")
	}
	return f.Parse(kong.ScanFromTokens(kong.Token{Type: kong.FlagValueToken, Value: value}), f.Target)
}

// A Cell is one point of the grid, with a job for each seed.
type Cell struct {
	// Values has one for each axis.
	Values []string
	Jobs   []Job
}

func (p *Plan) check() error {
	if p.Seeds < 1 {
		return fmt.Errorf("--seeds is %d: give 1 or more", p.Seeds)
	}
	jobs := float64(p.Seeds)
	for i, a := range p.Axes {
		switch {
		case a.Flag == "seed":
			return errors.New("the seed is no axis: give the first with --seed, and their number with --seeds")
		case slices.ContainsFunc(p.Axes[:i], func(b Axis) bool { return b.Flag == a.Flag }):
			return fmt.Errorf("--vary names %q twice: give all its values at once, with commas", a.Flag)
		case len(a.Values) == 0 || slices.Contains(a.Values, ""):
			return fmt.Errorf("--vary %q has an empty value: remove the stray comma, or write none for an empty list", a.Flag)
		}
		jobs *= float64(len(a.Values))
	}
	if jobs > MaxJobs {
		return fmt.Errorf("the sweep has %.0f runs, past the limit of %d: split it", jobs, MaxJobs)
	}
	return nil
}

// Cells lays out the grid, the last axis changing fastest. It checks every
// cell's settings, so that a sweep does not fail late for a mistyped value.
func (p *Plan) Cells() ([]Cell, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	grid := [][]string{{}}
	for _, a := range p.Axes {
		var extended [][]string
		for _, values := range grid {
			for _, v := range a.Values {
				extended = append(extended, append(slices.Clone(values), v))
			}
		}
		grid = extended
	}
	cells := make([]Cell, len(grid))
	for i, values := range grid {
		name, job, err := p.job(values)
		if err != nil {
			return nil, fmt.Errorf("%s%w", name, err)
		}
		cells[i].Values = values
		for range p.Seeds {
			job.name = fmt.Sprintf("%sseed %d", name, job.Settings.Seed)
			cells[i].Jobs = append(cells[i].Jobs, job)
			job.Settings.Seed++
		}
	}
	return cells, nil
}

// job returns a cell's first job, and a prefix that names the cell in a message.
func (p *Plan) job(values []string) (name string, job Job, err error) {
	job = Job{Version: formatVersion, Settings: p.Base}
	for i, a := range p.Axes {
		name += a.Flag + "=" + values[i] + ": "
		if err := Set(&job.Settings, a.Flag, values[i]); err != nil {
			return name, job, err
		}
	}
	if err := job.Settings.Check(); err != nil {
		return name, job, err
	}
	job.Input, err = inputOf(job.Settings, p.digest)
	return name, job, err
}
