package drive

import (
	"cmp"
	"slices"
	"time"

	"cpsd/unit"
)

// alignClocks finds how far each recording's clock is ahead, from the frames that one sent and
// another heard. Recordings that share no frame, even by way of others, are taken at their word.
func (d *Drive) alignClocks() {
	ahead := map[[2]*recording]time.Duration{} // the second, of the first
	for _, r := range d.recordings {
		lags := map[*recording][]time.Duration{}
		for _, a := range r.heard {
			if copies := d.copies[a.content]; len(copies) == 1 {
				lags[copies[0].by] = append(lags[copies[0].by], a.at.Sub(copies[0].frame().at))
			}
		}
		for sender, lag := range lags {
			slices.Sort(lag)
			ahead[[2]*recording{sender, r}], ahead[[2]*recording{r, sender}] = lag[len(lag)/2], -lag[len(lag)/2]
		}
	}
	aligned := map[*recording]bool{}
	for _, first := range d.recordings {
		if aligned[first] {
			continue
		}
		aligned[first] = true
		group := []*recording{first}
		for i := 0; i < len(group); i++ {
			for _, r := range d.recordings {
				if by, ok := ahead[[2]*recording{group[i], r}]; ok && !aligned[r] {
					r.ahead, aligned[r], group = group[i].ahead+by, true, append(group, r)
				}
			}
		}
		// The middle clock gives the date, so that one with no battery does not.
		slices.SortFunc(group, func(a, b *recording) int { return cmp.Compare(a.ahead, b.ahead) })
		middle := group[len(group)/2].ahead
		for _, r := range group {
			r.ahead -= middle
		}
	}
	for _, copies := range d.copies {
		slices.SortFunc(copies, func(a, b sentFrame) int { return cmp.Compare(a.at(), b.at()) })
	}
}

// common turns one of the recording's times into the drive's.
func (r *recording) common(at unit.Instant) unit.Instant { return at.Add(-r.ahead) }

func (s sentFrame) frame() *frame { return &s.by.frames[s.index] }

// at is when it was sent, by the drive's clock.
func (s sentFrame) at() unit.Instant { return s.by.common(s.frame().at) }

// windowOf returns the start of the window that holds one of the recording's times.
func (r *recording) windowOf(at unit.Instant) unit.Instant {
	return at - at%unit.Instant(r.real(window))
}
