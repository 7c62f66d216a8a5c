package mac

import (
	"cmp"
	"slices"
	"time"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// IOrder is a central scheduler on the physical model, which knows every mean
// power. Each link has a budget: the summed interference under which it still
// meets its target. A slot takes senders, the longest-waiting first, for as
// long as no budget is overdrawn.
func IOrder(env *Env) Scheme {
	p := &planner{Env: env, rules: rules{
		lookEvery: 50 * time.Millisecond, // under 2 m of driving
		adds:      true,
		order: func(seats []*seat) {
			slices.SortStableFunc(seats, func(a, b *seat) int { return cmp.Compare(a.lastSent, b.lastSent) })
		},
		bears: func(from *seat, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts {
			return env.Paths.Channel().Budget(to.Distance, mean, from.Requirement.Target)
		},
	}}
	return func(h *Host) (Station, error) { return p.join(h), nil }
}
