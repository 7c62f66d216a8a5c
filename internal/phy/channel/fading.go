package channel

import (
	"sync"

	"gonum.org/v1/gonum/mathext"

	"cpsd/unit"
)

type fadingTables struct {
	gains   [len(shapes)][1 << fadeBits]float32            // quantiles of the power gain
	exceeds [len(shapes)][maxGain*cellsPerGain + 1]float32 // the chance of at least each gain
}

// Under Nakagami fading the power gain has a gamma distribution of mean 1.
var nakagami = sync.OnceValue(func() *fadingTables {
	t := new(fadingTables)
	for b, m := range shapes {
		for i := range t.gains[b] {
			t.gains[b][i] = float32(mathext.GammaIncRegInv(m, (float64(i)+0.5)/(1<<fadeBits)) / m)
		}
		for i := range t.exceeds[b] {
			t.exceeds[b][i] = float32(mathext.GammaIncRegComp(m, m*float64(i)/cellsPerGain))
		}
	}
	return t
})

// steady is the tables of a channel without fading.
var steady = sync.OnceValue(func() *fadingTables {
	t := new(fadingTables)
	for b := range shapes {
		for i := range t.gains[b] {
			t.gains[b][i] = 1
		}
		for i := range cellsPerGain + 1 {
			t.exceeds[b][i] = 1
		}
	}
	return t
})

// Fade turns 64 random bits into the power gain of one frame at one receiver.
func (c *Channel) Fade(d unit.Metres, random uint64) float64 {
	return float64(c.fading.gains[band(d)][random>>(64-fadeBits)])
}

// Faded is the power of one frame at one receiver, given 64 random bits.
func (c *Channel) Faded(d unit.Metres, random uint64) unit.Milliwatts {
	return c.Mean(d) * unit.Milliwatts(c.Fade(d, random))
}

// Budget is the most interference under which a link still delivers a ratio (less
// than 1) of its frames. It is negative if noise alone keeps the link below that.
func (c *Channel) Budget(d unit.Metres, mean unit.Milliwatts, ratio float64) unit.Milliwatts {
	return c.Tolerance(mean * unit.Milliwatts(c.fading.gains[band(d)][int((1-ratio)*(1<<fadeBits-1))]))
}

// Delivery is the chance, over its own fading, that a frame which arrives over
// d with that mean power is decoded under that interference.
func (c *Channel) Delivery(d unit.Metres, mean, interference unit.Milliwatts) float64 {
	x := c.sinr * float64((c.noise+interference)/mean) * cellsPerGain
	if !(x < maxGain*cellsPerGain) {
		return 0
	}
	i, table := int(x), &c.fading.exceeds[band(d)]
	return float64(table[i]) + (x-float64(i))*float64(table[i+1]-table[i])
}
