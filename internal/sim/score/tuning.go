package score

import (
	"time"

	"cpsd/unit"
)

// These define the figures, and are stated with them in the manual. Changing one
// changes the meaning of a result, and so its version.
const (
	// BinWidth is that of the bins of distance, in metres.
	BinWidth = 25
	// edgeWidth is the outer part of a sender's range that Last10M covers.
	edgeWidth unit.Metres = 10
	// passingSpeed is the relative speed above which a pair counts as passing.
	passingSpeed unit.MetresPerSecond = 10
	// minBinFrames is the fewest frames with which a bin counts for WorstBin.
	minBinFrames = 200
	// minLinkFrames is the fewest frames with which a link is scored.
	minLinkFrames = 10
	// minStay is how long a vehicle must be scored for its rate to count.
	minStay = 10 * time.Second
	// timelyWait and urgentWait are the longest waits that count for Timely and for Urgent20MS.
	timelyWait, urgentWait = 100 * time.Millisecond, 20 * time.Millisecond
	// sightTime is how long after coming into sight a link's frames count for FirstSight.
	sightTime = 500 * time.Millisecond
	// patience is the wait after which news never came. Both vehicles of a pair must stay for that long.
	patience = 2 * time.Second
)

// These trade a figure's precision against time and memory. Tuned.
const (
	// linkCountPeriod is how often the links are counted, for DeliveredHz.
	linkCountPeriod = 125 * time.Millisecond
	// MaxMissed is the most links in Figures.Missed.
	MaxMissed = 500
	// phases is how many phases of the application's period are tried for FreshShare.
	phases = 400
	// droppedBits leaves a histogram's bucket 11 bits of a float64's mantissa:
	// within 0.05% of its values, and exact for whole numbers up to 4096.
	droppedBits = 52 - 11
	// leastValue is the least that a histogram tells from zero.
	leastValue = 1.0 / (1 << 14)
)
