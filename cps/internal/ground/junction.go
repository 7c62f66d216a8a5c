package ground

import "cpsd/cps/internal/table"

// Junction says how far the node joins vehicles that walls hide from each other, from 0 to 1.
// News passes from one street to the next only through such nodes.
func (g *Ground) Junction() float64 { return g.junction }

// measureJunction finds the share of pairs that are hidden from each other, in a sample of those that hear the node.
func (g *Ground) measureJunction(s Situation, others []*table.Vehicle) {
	g.listeners = g.listeners[:0]
	for _, v := range others {
		if v.Detour == 0 && v.Distance < listenRanges*s.Range {
			g.listeners = append(g.listeners, v)
		}
	}
	hidden, pairs, stride := 0.0, 0.0, len(g.listeners)/sampledListeners+1
	for i := 0; i < len(g.listeners); i += stride {
		for j := 0; j < i; j += stride {
			if pairs++; g.Blocked(s.Own.Pos.Add(g.listeners[i].Offset), s.Own.Pos.Add(g.listeners[j].Offset)) {
				hidden++
			}
		}
	}
	g.junction = hidden / max(pairs, 1)
}
