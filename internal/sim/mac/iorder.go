package mac

import (
	"cmp"
	"slices"

	"cpsd/internal/phy/world"
	"cpsd/unit"
)

// IOrder is a central scheduler on the physical model, which knows every mean
// power. Each link has a budget: the summed interference under which it still
// meets its target. A slot takes senders, the longest-waiting first, for as
// long as no budget is overdrawn.
func IOrder(env *Env) Scheme {
	p := &planner{Env: env, rules: rules{
		mapPeriod: iorderMapPeriod,
		summed:    true,
		order: func(candidates []*candidate) {
			slices.SortStableFunc(candidates, func(a, b *candidate) int { return cmp.Compare(a.lastSent, b.lastSent) })
		},
		tolerance: func(from *candidate, to world.Neighbor, mean unit.Milliwatts) unit.Milliwatts {
			return env.Paths.Channel().Budget(to.Distance, mean, from.Requirement.Target)
		},
	}}
	return func(h *Host) (Station, error) { return p.join(h), nil }
}
