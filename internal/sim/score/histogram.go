package score

import "math"

// A Distribution sums up many values.
type Distribution struct {
	Count int     `json:"count"`
	Mean  float64 `json:"mean"`
	// Percentiles runs from the least value to the greatest in 101 entries. It
	// is empty if Count is zero.
	Percentiles []float64 `json:"percentiles"`
}

// Percentile returns the value that p percent do not exceed, or 0 if there is none.
func (d Distribution) Percentile(p int) float64 {
	if p >= len(d.Percentiles) {
		return 0
	}
	return d.Percentiles[p]
}

// A Histogram gathers values that are not negative, in memory that does not
// grow with their number.
type Histogram struct {
	counts []int
	count  int
	sum    float64
}

// Add takes a value.
func (h *Histogram) Add(v float64) {
	bucket := 0
	if v >= leastValue {
		bucket = int((math.Float64bits(v)-math.Float64bits(leastValue))>>droppedBits) + 1
	}
	if bucket >= len(h.counts) {
		h.counts = append(h.counts, make([]int, bucket+1-len(h.counts))...)
	}
	h.counts[bucket]++
	h.count++
	h.sum += v
}

// Distribution sums up the values so far.
func (h *Histogram) Distribution() Distribution {
	d := Distribution{Count: h.count, Mean: Ratio(h.sum, float64(h.count)), Percentiles: []float64{}}
	seen := 0
	for bucket, n := range h.counts {
		seen += n
		for len(d.Percentiles) <= 100 && len(d.Percentiles)*(h.count-1)/100 < seen && n > 0 {
			value := 0.0
			if bucket > 0 {
				value = math.Float64frombits(uint64(bucket-1)<<droppedBits + math.Float64bits(leastValue))
			}
			d.Percentiles = append(d.Percentiles, Round(value))
		}
	}
	return d
}

// Round keeps the four decimals that a figure is reported with.
func Round(v float64) float64 { return math.Round(v*1e4) / 1e4 }

// Ratio is a over b, rounded, or 0 if b is 0.
func Ratio(a, b float64) float64 {
	if b == 0 {
		return 0
	}
	return Round(a / b)
}
