package mac

import (
	"math"
	"sync"

	"cpsd/unit"
)

// A signalTable turns a power into the whole dBm that a card reports. It is
// indexed by the leading bits of the float, which is exact to 0.07 dB and saves a
// logarithm for each reception.
type signalTable [signalSteps]int8

const (
	signalShift = 18
	signalSteps = 1 << (31 - signalShift)
)

func (t *signalTable) report(power unit.Milliwatts) unit.DBm {
	return unit.DBm(t[math.Float32bits(float32(power))>>signalShift%signalSteps])
}

var signals = sync.OnceValue(func() *signalTable {
	table := new(signalTable)
	for i := range table {
		power := unit.Milliwatts(math.Float32frombits(uint32(i)<<signalShift | 1<<(signalShift-1)))
		if dBm := float64(power.DBm()); !math.IsNaN(dBm) {
			table[i] = int8(min(max(math.Round(dBm), math.MinInt8), -1)) // zero would mean that the card reports no signal
		}
	}
	return table
})
