package control

import (
	"time"

	"cpsd/cps"
	"cpsd/unit"
)

// Neighbors is the node's table of vehicles, nearest first.
type Neighbors struct {
	Time      time.Time  `json:"time"`
	Neighbors []Neighbor `json:"neighbors"`
}

// A Neighbor is a cps.Neighbor as JSON carries it.
type Neighbor struct {
	Address   string               `json:"address"`
	East      unit.Metres          `json:"east_m"`
	North     unit.Metres          `json:"north_m"`
	Distance  unit.Metres          `json:"distance_m"`
	Speed     unit.MetresPerSecond `json:"speed_mps"`
	Track     unit.Degrees         `json:"track_deg"`
	Age       Seconds              `json:"age_s"`
	Direct    bool                 `json:"direct"`
	Signal    unit.DBm             `json:"signal_dbm,omitempty"`
	Conflict  bool                 `json:"conflict"`
	Election  cps.Election         `json:"election"`
	SlotsHeld float64              `json:"slots_held_hz"`
}

// NeighborsOf makes the report from the core's.
func NeighborsOf(now time.Time, neighbors []cps.Neighbor) Neighbors {
	report := Neighbors{now, make([]Neighbor, len(neighbors))}
	for i, n := range neighbors {
		report.Neighbors[i] = Neighbor{
			n.Address.String(), n.Offset.East, n.Offset.North, n.Distance, n.Speed, n.Track,
			SecondsOf(n.Age), n.Direct, n.Signal, n.Conflict, n.Election, n.SlotsHeld,
		}
	}
	return report
}

// Links are the links into the node, shortest first.
type Links struct {
	Time  time.Time `json:"time"`
	Links []Link    `json:"links"`
}

// A Link is a cps.Link as JSON carries it.
type Link struct {
	From     string      `json:"from"`
	Distance unit.Metres `json:"distance_m"`
	// Delivery is nil while no frame was sent.
	Delivery *float64    `json:"delivery,omitempty"`
	Low      float64     `json:"delivery_low"`
	High     float64     `json:"delivery_high"`
	Target   float64     `json:"target"`
	Verdict  cps.Verdict `json:"verdict"`
	// Cause is empty unless the link misses its target, and from an older daemon.
	Cause    cps.Cause     `json:"cause,omitempty"`
	Sent     int           `json:"sent"`
	Received int           `json:"received"`
	Window   Seconds       `json:"window_s"`
	Radius   unit.Metres   `json:"radius_m"`
	Origin   cps.Mechanism `json:"origin,omitempty"`
}

// LinksOf makes the report from the core's.
func LinksOf(now time.Time, links []cps.Link) Links {
	report := Links{now, make([]Link, len(links))}
	for i, l := range links {
		report.Links[i] = Link{
			l.From.String(), l.Distance, nil, l.Low, l.High, l.Target, l.Verdict, l.Cause,
			l.Sent, l.Received, SecondsOf(l.Window), l.Radius, l.Origin,
		}
		if l.Sent > 0 {
			report.Links[i].Delivery = new(float64(l.Received) / float64(l.Sent))
		}
	}
	return report
}

// LinkCounts counts the links into the node by their verdicts.
type LinkCounts struct {
	Met          int `json:"met"`
	Unknown      int `json:"unknown"`
	Below        int `json:"below"`
	Unattainable int `json:"unattainable"`
	// Obstructed counts those of Below whose cause is obstruction.
	Obstructed int `json:"obstructed"`
}

func countLinks(links []cps.Link) LinkCounts {
	n, obstructed := map[cps.Verdict]int{}, 0
	for _, l := range links {
		if n[l.Verdict]++; l.Cause == cps.Obstruction {
			obstructed++
		}
	}
	return LinkCounts{n[cps.Met], n[cps.Unknown], n[cps.Below], n[cps.Unattainable], obstructed}
}

// Slots is the use of each slot of the present cycle.
type Slots struct {
	Time   time.Time     `json:"time"`
	First  unit.Slot     `json:"first"`
	Length Seconds       `json:"slot_s"`
	Uses   []cps.SlotUse `json:"uses"`
}

// SlotsOf makes the report from the core's.
func SlotsOf(now time.Time, length time.Duration, first unit.Slot, uses []cps.SlotUse) Slots {
	return Slots{now, first, SecondsOf(length), append([]cps.SlotUse{}, uses...)}
}
