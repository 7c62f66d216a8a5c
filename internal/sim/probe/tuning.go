package probe

import (
	"time"

	"cpsd/unit"
)

const (
	// sampleSize is the most nodes that are inspected. Derived: the bits of a
	// sampleSet. Listing the tables of all nodes would take as long as the run.
	sampleSize = 64
	// longestWindow is the longest window of a link report that is checked. Tuned:
	// every sender's frames are kept in memory for this long.
	longestWindow = time.Minute
	// accessPeriod is how often each node is asked whether it sends at once. Derived:
	// no interval of the time series is shorter.
	accessPeriod = 100 * time.Millisecond
	// stripWidth is that of a Place. Tuned: a narrower one has too few links on a free road.
	stripWidth unit.Metres = 200
)

// The points at which Correlation is reported.
var (
	distances = [...]unit.Metres{10, 20, 30, 50, 100, 200, 400}
	lags      = [...]int{1, 2, 3, 5, 10} // seconds
)
