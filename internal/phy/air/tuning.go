package air

import (
	"time"

	"cpsd/unit"
)

const (
	// senseDelay is how long a card takes to notice a frame. If its backoff ends
	// sooner, it sends all the same. 802.11 allows under 8 µs at 10 MHz; this is
	// ns-3's value.
	senseDelay = 4 * time.Microsecond

	// preambleSINR is the least power ratio (4 dB) at which a keen card finds a
	// frame's preamble. From ns-3 3.37.
	preambleSINR = 2.512
	// keenGain is the power ratio (3 dB) by which a keen card's threshold for a
	// frame is lower. ns-3 3.37 takes the threshold to be for 20 MHz, and halves
	// it at 10 MHz.
	keenGain = 2

	// shadowRefresh is how often the shadowing at each vehicle is looked up.
	// Derived: a car moves a few metres in it, and shadows are tens of metres long.
	shadowRefresh = 100 * time.Millisecond
	// shadowMargin is the gain from shadowing, in standard deviations, that the
	// search for receivers allows for, on top of the best fade of 4096. Tuned: more
	// finds rare far receivers, and costs time for every frame.
	shadowMargin = 1.5
)

// linkDelivery is the share of frames that a path among buildings must deliver with no
// interference, to be a link. It is part of the figures' definition: no schedule mends a wall.
const linkDelivery = 0.97

// Tracing paths among buildings. All are tuned, and trade speed against following a corner closely.
const (
	// pathLeeway is how far its ends may move before a path is traced again. Beyond
	// nearPath that grows with the square of its length, and an opaque path may use half of its slack.
	pathLeeway, nearPath unit.Metres = 0.5, 150
	// speedMargin allows for speeding up, within maxPathLife.
	speedMargin unit.MetresPerSecond = 2
	maxPathLife                      = 2 * time.Second
	// maxTraced is the most paths that are kept for one sender, and a power of two.
	maxTraced = 2048
)
