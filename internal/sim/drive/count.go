package drive

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"cpsd/internal/sim/score"
	"cpsd/unit"
)

// An outcome is what became of one frame at one receiver, at a time of the receiver's clock.
type outcome struct {
	at              unit.Instant
	distance        unit.Metres
	sent, delivered bool
	// signal and delay are zero if they are not known.
	signal int8
	delay  time.Duration
}

type tally struct{ sent, delivered int }

func (t tally) delivery() float64 { return score.Ratio(float64(t.delivered), float64(t.sent)) }

func (t *tally) add(o outcome) {
	if o.sent {
		t.sent++
	}
	if o.delivered {
		t.delivered++
	}
}

// A series holds the frames of one MAC.
type series struct {
	inRange cell
	bins    [int(maxDistance / binWidth)]cell
}

// A cell holds the frames of one span of distance.
type cell struct {
	offered          int
	delivery, signal mean
	delayMS          score.Histogram
	delays           int
}

// A mean is that of values which come in batches. Those of one batch may be alike, so
// its error is worked out from how the batches differ.
type mean struct{ batches, n, sum, nn, nSum, sumSum float64 }

func (m *mean) add(n, sum float64) {
	if n > 0 {
		*m = mean{m.batches + 1, m.n + n, m.sum + sum, m.nn + n*n, m.nSum + n*sum, m.sumSum + sum*sum}
	}
}

func (m mean) value() float64 { return m.sum / m.n }

// variance is that of the value. It takes two batches.
func (m mean) variance() float64 {
	v := m.value()
	return max(m.sumSum-2*v*m.nSum+v*v*m.nn, 0) / (m.n * m.n) * m.batches / (m.batches - 1)
}

// A batch is one link's frames in one cell and one window.
type batch struct {
	cell   *cell
	window unit.Instant
	tally
	signals, signalSum float64
}

func (b *batch) add(c *cell, window unit.Instant, o outcome) {
	if b.cell != c || b.window != window {
		b.close()
		b.cell, b.window = c, window
	}
	c.offered++
	if b.tally.add(o); o.signal != 0 {
		b.signals, b.signalSum = b.signals+1, b.signalSum+float64(o.signal)
	}
	if o.delay > 0 {
		c.delayMS.Add(1000 * o.delay.Seconds())
		c.delays++
	}
}

func (b *batch) close() {
	if b.cell != nil {
		b.cell.delivery.add(float64(b.sent), float64(b.delivered))
		b.cell.signal.add(b.signals, b.signalSum)
	}
	*b = batch{}
}

// A counter adds the outcomes of one link to the drive's figures.
type counter struct {
	series    *series
	signals   *signals
	to        *recording
	bin, near batch
	inRange   tally
}

func (d *Drive) newCounter(mac string, to *recording) counter {
	if d.series[mac] == nil {
		d.series[mac] = new(series)
	}
	return counter{series: d.series[mac], signals: &d.signals, to: to}
}

func (c *counter) add(o outcome) {
	if !(o.distance < maxDistance) {
		return
	}
	window := c.to.windowOf(o.at)
	c.bin.add(&c.series.bins[int(o.distance/binWidth)], window, o)
	c.signals.add(o)
	if o.distance <= c.to.Range {
		c.near.add(&c.series.inRange, window, o)
		c.inRange.add(o)
		t := c.to.reception[window]
		t.add(o)
		c.to.reception[window] = t
	}
}

func (c *counter) close() {
	c.bin.close()
	c.near.close()
}

// An Estimate is a figure with its 95% confidence interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// share returns Wilson's interval, for as many independent frames as would vary as much as these do.
func (m mean) share() *Estimate {
	if m.n == 0 {
		return nil
	}
	p, n := m.value(), m.n
	if v := m.variance(); v > 0 && m.batches > 1 {
		n = min(n, p*(1-p)/v)
	}
	zz := z95 * z95 / n
	middle, half := (p+zz/2)/(1+zz), math.Sqrt(zz*p*(1-p)+zz*zz/4)/(1+zz)
	return &Estimate{p, max(min(middle-half, p), 0), min(max(middle+half, p), 1)}
}

func (m mean) level() *Estimate {
	if m.batches < 2 {
		return nil
	}
	half := distuv.StudentsT{Sigma: 1, Nu: m.batches - 1}.Quantile(0.975) * math.Sqrt(m.variance())
	return &Estimate{m.value(), m.value() - half, m.value() + half}
}

// medianDelay takes each batch as one sample, which errs on the wide side.
func (c *cell) medianDelay() *Estimate {
	if c.delays == 0 {
		return nil
	}
	p := c.delayMS.Distribution().Percentiles
	half := min(int(math.Ceil(100*z95/2/math.Sqrt(min(c.delivery.batches, float64(c.delays))))), 50)
	return &Estimate{p[50], p[50-half], p[50+half]}
}
