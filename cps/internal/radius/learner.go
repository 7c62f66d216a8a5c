// Package radius owns what a node learns of the radii that its links need. It
// measures the links into the node, runs the rules of package gprk on that
// evidence, and draws the node's sender region.
//
// One controller serves a pool of like links. It regulates the reference link,
// an imagined link of the full range, and other links derive their radii from it.
package radius

import (
	"cmp"
	"slices"
	"time"

	"cpsd/cps/internal/calendar"
	"cpsd/cps/internal/gprk"
	"cpsd/cps/internal/link"
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/radio"
	"cpsd/cps/internal/region"
	"cpsd/cps/internal/table"
	"cpsd/cps/internal/wire"
	"cpsd/unit"
)

// Options are fixed when the learner is built. Each flag switches on the
// mechanism of that name: see cps.Mechanism.
type Options struct {
	Model radio.Model
	// SlotsPerFrame is how many slots the election needs for each frame, to serve nearly all.
	SlotsPerFrame int
	// LinkMemory is how long a link may be out of range and keep its state.
	LinkMemory time.Duration
	Rules      gprk.Rules

	Controller, SelfReference, NeighborReference, Pairwise, TransientLinks, SetCover bool
	// EdgeEvidence and EdgeRadii are the receiver's and the sender's halves of cps.EdgeLinks.
	EdgeEvidence, EdgeRadii bool
}

// An Origin names the rule that set a radius. It is empty before there is one.
type Origin string

// The origins, which are spelt like their mechanisms.
const (
	ByPairwise          Origin = "pairwise"
	ByNeighborReference Origin = "neighbor-reference"
	BySelfReference     Origin = "self-reference"
	ByController        Origin = "controller"
)

// A Learner learns one node's radii.
type Learner struct {
	options Options
	cal     *calendar.Calendar
	// requirement is the node's own, rounded as in its records.
	requirement wire.Requirement

	pathLoss   radio.PathLoss
	channel    gprk.Channel
	pools      link.Pools
	edges      link.EdgeShare
	controller gprk.Controller

	// radius is the reference link's, and origin the rule that set it.
	radius unit.Metres
	origin Origin
	// shorter are the radii of links with the lengths in shorterLinks.
	shorter [len(shorterLinks)]unit.Metres
	// crowded says that more slots are wanted around the node than there are.
	crowded bool
	// open says that the node sends at once. Its evidence is then on carrier
	// sense, and says nothing of radii.
	open bool
	// pooled is the evidence of the last round. meanLink is that of all links, under open access.
	pooled, meanLink wire.Evidence
	// strained says that the pool loses far too much, though the radius is at its bound.
	strained bool
	// weakest is the least signal with which a link is unobstructed.
	weakest unit.DBm
	// receivers counts the links out of the node.
	receivers int
	// evidence and requests go in the next beacon.
	evidence []wire.Evidence
	requests []wire.Request
	// neighbours are the vehicles of the last round, by their ways.
	neighbours []*table.Vehicle

	// Scratch memory.
	around    gprk.Interferers
	discs     []region.Disc
	positions []motion.Vec
	cover     gprk.SetCover
}

// New returns a learner that has no evidence.
func New(cal *calendar.Calendar, r wire.Requirement, options Options) *Learner {
	l := &Learner{options: options, cal: cal}
	l.SetRequirement(r)
	return l
}

// SetRequirement starts to learn for another requirement. It keeps the evidence
// on other senders' links.
func (l *Learner) SetRequirement(r wire.Requirement) {
	r = r.Rounded()
	*l = Learner{
		options: l.options, cal: l.cal, pools: l.pools, open: l.open,
		requirement: r, pathLoss: radio.NewPathLoss(r.Range), channel: gprk.Channel{Model: l.options.Model},
	}
	l.weakest = (l.options.Model.Noise * unit.Milliwatts(l.options.Model.SINR(min((1+r.Target)/2, quietDelivery)))).DBm()
}

// SetOpen says whether the node sends at once, and drops the evidence so far.
func (l *Learner) SetOpen(open bool) {
	l.open, l.pools, l.pooled, l.meanLink = open, link.Pools{}, wire.Evidence{}, wire.Evidence{}
}

// Losses returns the pooled evidence of the last round.
func (l *Learner) Losses() wire.Evidence { return l.pooled }

// MeanLink returns the losses on all unobstructed links into an open node, and those that their targets allow.
func (l *Learner) MeanLink() wire.Evidence { return l.meanLink }

// Strained says that links lose far too much, though the radius is at its bound.
func (l *Learner) Strained() bool { return l.strained }

// alike says whether a vehicle sends as the node does: at once, or in slots.
func (l *Learner) alike(v *table.Vehicle) bool { return l.open == (v.Access == wire.Open) }

// Requirement returns the node's requirement as its records state it.
func (l *Learner) Requirement() wire.Requirement { return l.requirement }

// Radius returns the reference link's radius.
func (l *Learner) Radius() unit.Metres { return l.radius }

// Learnt says whether that radius comes from measured delivery.
func (l *Learner) Learnt() bool { return l.origin == ByController }

// Receivers returns the number of links out of the node.
func (l *Learner) Receivers() int { return l.receivers }

// Feedback returns what the node has to report as a receiver, as of the last round.
func (l *Learner) Feedback() ([]wire.Evidence, []wire.Request) { return l.evidence, l.requests }

// Settled says whether a node has run for long enough to take losses as
// evidence, given its age and its beacon interval.
func Settled(age, interval time.Duration) bool { return age > settling+2*interval }

// Adapt is one round of learning. The vehicles must have been surveyed.
func (l *Learner) Adapt(others []*table.Vehicle, interval time.Duration, settled bool) {
	l.channel.Law = l.pathLoss.Law(l.channel.Model)
	l.neighbours = append(l.neighbours[:0], others...)
	slices.SortFunc(l.neighbours, func(a, b *table.Vehicle) int { return cmp.Compare(a.Way(), b.Way()) })
	l.evidence = l.pools.Round(l.evidence[:0])
	l.countEdgeLinks(interval)

	pairwise := l.channel.Pairwise(l.reference())
	switch l.pooled = l.pooledEvidence(); {
	case l.pooled.Expected > 0 && l.options.Controller && !l.open:
		l.radius, l.origin = l.regulate(l.pooled, pairwise), ByController
	case !l.Learnt():
		l.radius, l.origin = l.firstRadius(pairwise)
	}
	bound := min(maxPairwise*pairwise, l.maxRadius())
	l.strained = !l.open && l.radius >= bound && l.pooled.Lost > strainedLosses*(l.pooled.Expected+priorLosses)
	l.radius = max(min(l.radius, bound), l.requirement.Range)
	if l.open && settled {
		l.meanLink = l.sumLinks()
	}
	l.deriveShorter()

	l.requests = l.requests[:0]
	if l.options.Controller && settled && !l.open {
		l.regulateWeakLinks()
	}
}

// NoteLoad works out whether the channel is crowded. want is the node's own
// need, in slots of a cycle. The vehicles must have been related to its region.
func (l *Learner) NoteLoad(others []*table.Vehicle, want int) {
	total := want
	for _, v := range others {
		if v.Approach.Clearance <= 0 {
			total += cmp.Or(v.Want, want) // one that is starting has not yet said
		}
	}
	l.crowded = total*l.options.SlotsPerFrame > l.cal.DataSlots
}

func (l *Learner) maxRadius() unit.Metres { return maxRanges * l.requirement.Range }

// linkOf returns a link of the given length under a requirement.
func linkOf(r wire.Requirement, length unit.Metres) gprk.Link {
	return gprk.Link{Length: length, SetPoint: link.SetPoint(r.Target)}
}

func (l *Learner) reference() gprk.Link { return linkOf(l.requirement, l.requirement.Range) }

// interferers returns the neighbours as the interferers of a link with the given
// radius. covered says which of them other receivers silence, and may be nil.
func (l *Learner) interferers(of gprk.Link, radius unit.Metres, covered func(*table.Vehicle) bool) gprk.Interferers {
	l.around = l.around[:0]
	for _, v := range l.neighbours {
		l.around = append(l.around, gprk.Interferer{Distance: v.Way(), Power: l.channel.Law.Power(v.Way()), Covered: covered != nil && covered(v)})
	}
	l.around.ApplyBeta(radius, l.channel.Tolerable(of), l.options.Rules.BC1)
	return l.around
}
