package sim

import (
	"encoding/json"
	"fmt"
	"slices"

	"cpsd/internal/sim/probe"
	"cpsd/internal/sim/score"
)

// ResultVersion is that of the Result's JSON. It changes when a field is
// removed or changes its meaning, and not when one is added.
const ResultVersion = 1

// A Group is a part of a mixed fleet.
type Group string

// The groups.
const (
	Usual       Group = "usual" // the vehicles that take the main settings
	Other       Group = "other" // those of Mix.OtherShare
	Unscheduled Group = "plain" // those of Mix.PlainShare
)

// A Result is all that a run found. Its Figures are of all senders.
type Result struct {
	Version int `json:"version"`
	score.Figures
	// Vehicles is the most that were on the road at one time.
	Vehicles int `json:"vehicles"`
	// Buildings counts those in the channel, and Outlines holds them.
	Buildings int      `json:"buildings,omitempty"`
	Outlines  Outlines `json:"-"`
	// BeginS is the time of the traffic's own clock at which the run started.
	BeginS float64 `json:"begin_s"`
	// Jumps counts the moves that no vehicle can drive, during which it was off the road.
	Jumps int `json:"jumps"`
	// TrafficWarnings tell of jumps, of a late start, of offers that do not fit the traffic, and of SUMO's own warnings.
	TrafficWarnings []string `json:"traffic_warnings,omitempty"`
	// Groups holds the figures of each group's frames, if the fleet is mixed.
	Groups map[Group]score.Figures `json:"groups,omitempty"`
	// Core is what the nodes knew, under the MAC cps.
	Core *probe.Core `json:"cps,omitempty"`
	// Places and Correlation are there if the settings asked for them.
	Places      []probe.Place      `json:"places,omitempty"`
	Correlation *probe.Correlation `json:"correlation,omitempty"`
	Settings    Settings           `json:"settings"`
}

// ParseResult reads a stored Result. A setting that it lacks is that of StoredDefaults.
func ParseResult(data []byte) (Result, error) {
	r := Result{Settings: StoredDefaults()}
	if err := json.Unmarshal(data, &r); err != nil {
		return Result{}, fmt.Errorf("not a result of cpssim run --json: %w", err)
	}
	if r.Version < 1 || r.Version > ResultVersion {
		return Result{}, fmt.Errorf("the result has version %d, and this cpssim reads version %d: run it again, or use the cpssim that wrote it", r.Version, ResultVersion)
	}
	r.FillUnmeasured()
	r.Unmeasured = append(r.Unmeasured, nullFigures(data)...)
	for group, f := range r.Groups {
		f.FillUnmeasured()
		r.Groups[group] = f
	}
	return r, nil
}

// nullFigures names the figures that another program has replaced with null, which would read as zero.
func nullFigures(data []byte) (names []string) {
	var fields map[string]json.RawMessage
	_ = json.Unmarshal(data, &fields) // it has been read as an object
	for _, name := range score.Measurable() {
		if string(fields[name]) == "null" {
			names = append(names, name)
		}
	}
	return names
}

// Warnings returns what a reader of the figures should know.
func (r Result) Warnings() []string {
	warnings := slices.Clone(r.TrafficWarnings)
	if r.Core != nil && r.Core.WrongMapShare > 0.5 {
		warnings = append(warnings, fmt.Sprintf("the map does not fit the traffic, and was set aside %.0f%% of the time: check that --map is of this town", 100*r.Core.WrongMapShare))
	}
	if len(r.Unmeasured) > 0 {
		warnings = append(warnings, "not measured: "+score.Explain(r.Unmeasured))
	}
	return warnings
}
