package radio

import (
	"math"

	"cpsd/unit"
)

// A PathLoss fits a straight line to signal strength against the logarithm of distance.
type PathLoss struct {
	span unit.Metres
	// Sums for least squares, with x the distance over span in decibels.
	n, x, y, xx, xy float64
}

// NewPathLoss returns a fit for distances near span, which is the node's range.
func NewPathLoss(span unit.Metres) PathLoss { return PathLoss{span: span} }

// Add takes the signal strength of a frame, and its sender's distance.
func (p *PathLoss) Add(distance unit.Metres, signal unit.DBm) {
	ratio := float64(distance / p.span)
	if !(ratio >= MinFitDistance && ratio <= maxFitDistance && signal < 0 && signal > -120) {
		return
	}
	const keep = 1 - 1/fitFrames
	x, y := 10/math.Ln10*math.Log(ratio), float64(signal)
	p.n, p.x, p.y = keep*p.n+1, keep*p.x+x, keep*p.y+y
	p.xx, p.xy = keep*p.xx+x*x, keep*p.xy+x*y
}

// Law returns the present fit.
func (p *PathLoss) Law(m Model) Law {
	prior := float64(m.Noise.DBm()) + float64(priorSNR)
	if p.n == 0 {
		return Law{Span: p.span, AtSpan: unit.DBm(prior).Milliwatts(), Exponent: priorExponent}
	}
	variance, covariance := p.xx-p.x*p.x/p.n, p.xy-p.x*p.y/p.n
	exponent := min(max((priorWeight*priorExponent-covariance)/(priorWeight+variance), minExponent), maxExponent)
	level := (p.y + exponent*p.x + p.n*float64(meanLogFade) + priorFrames*prior) / (p.n + priorFrames)
	return Law{Span: p.span, AtSpan: unit.DBm(level).Milliwatts(), Exponent: exponent}
}

// A Law gives the power of a signal at each distance from its sender.
type Law struct {
	Span     unit.Metres
	AtSpan   unit.Milliwatts
	Exponent float64
}

// Power returns the paper's P at a distance.
func (l Law) Power(d unit.Metres) unit.Milliwatts {
	return l.AtSpan * unit.Milliwatts(math.Exp(-l.Exponent*math.Log(float64(max(d, 1)/l.Span))))
}

// Distance is the inverse of Power.
func (l Law) Distance(p unit.Milliwatts) unit.Metres {
	return l.Span * unit.Metres(math.Pow(float64(l.AtSpan/p), 1/l.Exponent))
}
