package medium

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"cpsd/internal/phy/channel"
	"cpsd/internal/phy/ofdm"
	"cpsd/unit"
)

const (
	never = time.Duration(math.MaxInt64)
	// cardQueue is how many frames a card holds. hwsim itself starts to drop at 200.
	cardQueue = 100
)

// air is the model without the kernel: cards that contend, and frames that
// overlap. Its times count from the start of the medium, and are exact however
// late it is asked.
type air struct {
	channel *channel.Channel
	stretch int
	random  *rand.Rand
	cards   []*card
	active  []*transmission
	// obstacles holds the extra loss between two cards, under both orders.
	obstacles map[[2]*card]unit.DB
}

// A card is one radio, with its state in the contention for the channel.
type card struct {
	index   int
	address Address
	place   func(time.Duration) Point
	noise   unit.Milliwatts

	queue   []*transmission // the first is contending, or on the air
	sending bool
	backoff int           // slots left to count down
	idle    time.Duration // since when it has been counting
	due     time.Duration // when it will send, or never while it defers
}

// A transmission is a frame from its hand-over to its end.
type transmission struct {
	from               *card
	frame              []byte
	frequency          unit.MHz
	mode               ofdm.Mode
	rateIndex          uint32
	cookie             uint64
	handed, start, end time.Duration
	// arrivals is indexed by card. One added since the start has none.
	arrivals []arrival
}

// An arrival is a transmission as one card meets it.
type arrival struct {
	distance     unit.Metres
	power        unit.Milliwatts
	interference unit.Milliwatts // the peak so far
	sensed       bool            // the card heard its start
	deaf         bool            // the card sent during it
}

func (t *transmission) at(c *card) arrival {
	if c.index >= len(t.arrivals) {
		return arrival{deaf: true}
	}
	return t.arrivals[c.index]
}

// submit gives a frame to its card, and says whether there was room.
func (a *air) submit(t *transmission) bool {
	c := t.from
	if len(c.queue) >= cardQueue {
		return false
	}
	if c.queue = append(c.queue, t); len(c.queue) == 1 {
		a.contend(c, t.handed)
	}
	return true
}

// next returns when the next frame starts or ends.
func (a *air) next() time.Duration {
	next := never
	for _, t := range a.active {
		next = min(next, t.end)
	}
	for _, c := range a.cards {
		next = min(next, c.due)
	}
	return next
}

// nextEnd returns the soonest that a frame can end. Nothing that happens before
// then shows outside.
func (a *air) nextEnd() time.Duration {
	end := never
	for _, t := range a.active {
		end = min(end, t.end)
	}
	for _, c := range a.cards {
		if c.due != never {
			end = min(end, c.due+a.airtime(c.queue[0]))
		}
	}
	return end
}

func (a *air) airtime(t *transmission) time.Duration {
	const fcs = 4 // which hwsim's frames lack
	return a.stretched(t.mode.Airtime(len(t.frame) + fcs - ofdm.Overhead))
}

func (a *air) stretched(d time.Duration) time.Duration { return d * time.Duration(a.stretch) }

// advance plays all that happens up to now, and passes on each frame that ends.
func (a *air) advance(now time.Duration, ended func(*transmission)) {
	for at := a.next(); at <= now; at = a.next() {
		if i := slices.IndexFunc(a.active, func(t *transmission) bool { return t.end == at }); i >= 0 {
			ended(a.finish(i))
		} else {
			a.begin(a.cards[slices.IndexFunc(a.cards, func(c *card) bool { return c.due == at })], at)
		}
		for _, c := range a.cards {
			a.sense(c, at)
		}
	}
}

func (a *air) contend(c *card, now time.Duration) {
	c.backoff, c.due = a.random.IntN(ofdm.ContentionWindow+1), never
	a.sense(c, now)
}

// sense stops or resumes a card's countdown.
func (a *air) sense(c *card, now time.Duration) {
	if c.sending || len(c.queue) == 0 {
		return
	}
	mode := c.queue[0].mode
	aifs, slot := a.stretched(mode.AIFS()), a.stretched(mode.BackoffSlot())
	switch busy := a.busy(c); {
	case !busy && c.due == never:
		c.idle, c.due = now, now+aifs+time.Duration(c.backoff)*slot
	// It takes a backoff slot to notice a frame: a card due sooner sends into it.
	case busy && c.due != never && c.due-now >= slot:
		c.backoff -= int(max(now-c.idle-aifs, 0) / slot)
		c.due = never
	}
}

func (a *air) busy(c *card) bool {
	var energy unit.Milliwatts
	for _, t := range a.active {
		if t.frequency != c.queue[0].frequency {
			continue
		}
		if t.at(c).sensed {
			return true
		}
		energy += t.at(c).power
	}
	return a.channel.SensesEnergy(energy + c.noise)
}

func (a *air) begin(from *card, now time.Duration) {
	t := from.queue[0]
	from.sending, from.due = true, never
	t.start, t.end = now, now+a.airtime(t)
	t.arrivals = make([]arrival, len(a.cards))
	origin := from.place(now)
	for i, c := range a.cards {
		r := &t.arrivals[i]
		r.distance, r.deaf = origin.Distance(c.place(now)), c.sending
		r.power = a.channel.Faded(r.distance, a.random.Uint64())
		if loss, ok := a.obstacles[[2]*card{from, c}]; ok {
			r.power /= unit.Milliwatts(loss.Ratio())
		}
		r.sensed = !r.deaf && a.channel.SensesFrame(r.power)
	}
	a.active = append(a.active, t)
	// Interference rises only when a frame starts, so this is where it peaks.
	for _, victim := range a.active {
		if from.index < len(victim.arrivals) {
			victim.arrivals[from.index].deaf = true
		}
		for i := range victim.arrivals {
			r := &victim.arrivals[i]
			r.interference = max(r.interference, a.interference(victim, a.cards[i]))
		}
	}
}

func (a *air) interference(victim *transmission, c *card) unit.Milliwatts {
	sum := c.noise
	for _, t := range a.active {
		if t != victim && t.frequency == victim.frequency {
			sum += t.at(c).power
		}
	}
	return sum
}

func (a *air) finish(i int) *transmission {
	t := a.active[i]
	a.active = slices.Delete(a.active, i, i+1)
	c := t.from
	c.sending, c.queue = false, slices.Delete(c.queue, 0, 1)
	if len(c.queue) > 0 {
		a.contend(c, t.end)
	}
	return t
}

func (a *air) decodes(r arrival) bool { return !r.deaf && a.channel.Decodes(r.power, r.interference) }

func (a *air) add(address Address) *card {
	c := &card{index: len(a.cards), address: address, due: never}
	a.cards = append(a.cards, c)
	return c
}
