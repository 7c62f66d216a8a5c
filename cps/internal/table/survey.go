package table

import (
	"cpsd/cps/internal/motion"
	"cpsd/cps/internal/region"
	"cpsd/unit"
)

// Survey works out where every vehicle is from the node, whose state is own,
// and which vehicle each near one follows.
func (t *Table) Survey(own motion.State) {
	t.followed = t.followed[:0]
	for _, v := range t.All {
		s := v.State(own.At)
		v.Offset, v.RelVel = s.Pos.Sub(own.Pos), s.Vel.Sub(own.Vel)
		v.Distance = unit.Metres(v.Offset.Len())
		if v.Near != nil && v.Near.filtered && len(t.followed) < maxFollowed {
			t.followed = append(t.followed, v)
		}
	}
	node := motion.State{Vel: own.Vel}
	for _, v := range t.followed {
		state := motion.State{Pos: v.Offset, Vel: v.RelVel.Add(own.Vel)}
		_, v.Near.lead = t.leaderOf(state, own.Vel)
		if lead, ok := motion.Follows(state, node); ok && (v.Near.lead == motion.Leader{} || lead.Gap < v.Near.lead.Gap) {
			v.Near.lead = lead
		}
	}
	t.leader, _ = t.leaderOf(node, own.Vel)
}

// leaderOf returns the next vehicle ahead of a follower, whose position is
// given from the node.
func (t *Table) leaderOf(follower motion.State, ownVel motion.Vec) (leader *Vehicle, lead motion.Leader) {
	nearest := 1e12
	for _, v := range t.followed {
		ahead := v.Offset.Sub(follower.Pos)
		if d2 := ahead.Len2(); d2 < nearest && ahead.Dot(follower.Vel) > 0 {
			if l, ok := motion.Follows(follower, motion.State{Pos: v.Offset, Vel: v.RelVel.Add(ownVel)}); ok {
				leader, lead, nearest = v, l, d2
			}
		}
	}
	return leader, lead
}

// Leader returns the state of the vehicle ahead of the node, if there is one.
func (t *Table) Leader(at unit.Instant) (motion.State, bool) {
	if t.leader == nil || t.leader.Gone {
		return motion.State{}, false
	}
	return t.leader.State(at), true
}

// Relate works out how near each surveyed vehicle is to a conflict with the
// node, whose region is own.
func (t *Table) Relate(own *region.Region, now unit.Instant) {
	for _, v := range t.All {
		if v.Approach = region.Approaching(own, &v.Region, v.Offset, v.RelVel); v.Parted(now) {
			v.Approach.Seconds = max(v.Approach.Seconds, v.PartedUntil.Sub(now).Seconds())
			v.Approach.Clearance = max(v.Approach.Clearance, partedClearance)
		}
	}
}

// Parted says whether walls keep it from conflicting with the node at a time.
func (v *Vehicle) Parted(at unit.Instant) bool { return v.PartedUntil != 0 && at < v.PartedUntil }

// Conflicts says whether the node conflicts with a vehicle at a time, when that is at the given offset from it.
func (t *Table) Conflicts(v *Vehicle, at unit.Instant, offset motion.Vec) bool {
	return !v.Parted(at) && region.Conflict(&t.Self.Region, &v.Region, offset)
}
