package plan

import (
	"cmp"
	"time"

	"cpsd/cps"
	"cpsd/internal/phy/ofdm"
	"cpsd/internal/record"
	"cpsd/unit"
)

// A Core is the protocol's node, with counts that outlast its restarts. Restart makes the first node.
type Core struct {
	*cps.Node
	Address cps.Address
	// Fixed is the position of a node without a GPS receiver, or nil.
	Fixed *cps.Position

	// Journal may be nil.
	Journal *record.Journal

	// frame is scratch memory for the journal.
	frame []byte
	// The node is given Fixed every fixEvery, and last was at fixedAt.
	fixEvery time.Duration
	fixedAt  unit.Instant
	// These are from the node's configuration. cardWait is the card's longest.
	alwaysSlots, shortBackoff bool
	cardWait                  time.Duration
	// correction is what the node adds to the clock. poorClock says that it may.
	correction time.Duration
	poorClock  bool
	// buildings is the map, which every node gets.
	buildings *cps.Map
	// before is the last status of the node before this one.
	before cps.Status
}

// Restart replaces the node with one that knows nothing. After an error the old one stays.
func (c *Core) Restart(cfg cps.Config, keys [][]byte) error {
	c.buildings = cmp.Or(cfg.Map, c.buildings)
	cfg.Map = c.buildings
	node, err := cps.NewNode(cfg)
	if err != nil {
		return err
	}
	if err := node.SetKeys(keys); err != nil {
		return err
	}
	if c.Node != nil {
		c.before = c.Status()
	}
	c.Node, c.Address, c.fixEvery, c.fixedAt = node, cfg.Address, min(fixInterval, cfg.Coast/2), 0
	c.Journal.Start(record.Start{Config: cfg, Keyed: len(keys) > 0})
	c.Journal.Map(cfg.Map)
	good := !c.poorClock
	c.correction, c.poorClock = 0, false
	c.SetClockGood(good)
	c.alwaysSlots, c.shortBackoff = cfg.Access == cps.AccessSlots || cfg.Election == cps.ONAMA, cfg.ShortBackoff
	c.cardWait = ofdm.Mode{Width: cfg.Width, Rate: cfg.Rate, Voice: cfg.ShortBackoff}.MaxAccess()
	return nil
}

// Status returns the node's status, with counts since the first node's start.
func (c *Core) Status() cps.Status {
	s := c.Node.Status()
	if s.Silence == cps.NoPosition && c.Fixed != nil {
		s.Silence = cps.Discovering // it gets the fixed position with its next slot
	}
	s.BeaconsHeard += c.before.BeaconsHeard
	s.SlottedBeacons += c.before.SlottedBeacons
	if s.Rejected == nil {
		s.Rejected = map[cps.Rejection]uint64{}
	}
	for reason, n := range c.before.Rejected {
		s.Rejected[reason] += n
	}
	return s
}

// locateFixed gives the node the fixed position, if there is one and it is due.
// The fix is dated by the slot, so that a step of the clock cannot put it out of order.
func (c *Core) locateFixed(slotStart unit.Instant) {
	if c.Fixed != nil && slotStart.Sub(c.fixedAt).Abs() >= c.fixEvery {
		c.fixedAt = slotStart
		c.Locate(cps.Fix{At: slotStart, Position: *c.Fixed, HasSpeed: true})
	}
}
