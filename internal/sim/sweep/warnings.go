package sweep

import (
	"fmt"
	"slices"

	"cpsd/internal/sim/report"
	"cpsd/internal/sim/score"
)

// runWarnings sums up the warnings of the cells' runs.
func (s *Store) runWarnings(cells []Cell) []string {
	var warnings []string
	runs, unmeasured := 0, map[string]int{}
	for _, c := range cells {
		for _, r := range s.Results(c) {
			runs++
			for _, w := range r.TrafficWarnings {
				if w = r.Settings.String() + ": " + w; !slices.Contains(warnings, w) {
					warnings = append(warnings, w)
				}
			}
			for _, figure := range r.Unmeasured {
				unmeasured[figure]++
			}
		}
	}
	for _, c := range report.AllColumns(true) {
		if n := unmeasured[c.Key]; n > 0 {
			warnings = append(warnings, fmt.Sprintf("%s was not measured in %d of %d runs, which stay out of its means: %s", c.Key, n, runs, score.Lack(c.Key)))
		}
	}
	return warnings
}
