package traffic

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"cpsd/unit"
)

// An ns2Parser reads ns-2 mobility. Its commands come in any order, so it holds them all.
type ns2Parser struct {
	stepBuilder
	text  io.Reader
	nodes []*ns2Node
	named map[string]*ns2Node
	// times are those of the steps to come.
	times    []time.Duration
	commands int
	// sampled says that the commands are SUMO's positions: see isSampled.
	sampled bool
}

// An ns2Node is one vehicle's commands.
type ns2Node struct {
	id         string
	line       int // the first that names it
	start      point
	hasX, hasY bool
	orders     []order
	legs       []leg
}

type point struct{ x, y unit.Metres }

// An order is a command with a time. It sets off for a point, or else sets one coordinate.
type order struct {
	at           time.Duration
	to           point
	speed        unit.MetresPerSecond
	line         int32
	setsX, setsY bool
}

func newNS2Parser(name string, text io.Reader) *ns2Parser {
	p := &ns2Parser{stepBuilder: newStepBuilder(name), text: text, named: map[string]*ns2Node{}}
	p.marked = Cartesian
	return p
}

// offset is zero, since a file that is held whole may as well be checked whole.
func (p *ns2Parser) offset() int64 { return 0 }

func (p *ns2Parser) next() (rawStep, error) { return p.located(p.parse()) }

func (p *ns2Parser) parse() (rawStep, error) {
	if p.text != nil {
		if err := p.load(); err != nil {
			return rawStep{}, err
		}
		p.text = nil
	}
	if len(p.times) == 0 {
		return rawStep{}, p.end()
	}
	now := p.times[0]
	p.times = p.times[1:]
	step, err := p.begin(now)
	for _, n := range p.nodes {
		if err != nil {
			break
		}
		if !p.sampled {
			err = p.add(n.drive(now, &p.line), &step)
		} else if v, present := n.sample(now, &p.line); present {
			err = p.add(v, &step)
		}
	}
	return step, err
}

func (p *ns2Parser) load() error {
	lines := bufio.NewScanner(p.text)
	lines.Buffer(nil, maxTagBytes)
	for ; lines.Scan(); p.line++ {
		if err := p.command(lines.Text()); err != nil {
			return cmp.Or(explainRead(lines.Err()), err)
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("a line is longer than the limit of %d MiB: is this ns-2 mobility?", maxTagBytes>>20)
	} else if lines.Err() != nil {
		return explainRead(lines.Err())
	}
	for _, n := range p.nodes {
		if p.line = n.line; !n.hasX || !n.hasY {
			return fmt.Errorf("node %s has no first position: give it $node_(%[1]s) set X_ and set Y_", n.id)
		}
		slices.SortStableFunc(n.orders, func(a, b order) int { return cmp.Compare(a.at, b.at) })
	}
	p.schedule()
	return nil
}

var errNotMobility = errors.New(`this is no ns-2 mobility command, such as $node_(0) set X_ 5 or $ns_ at 1 "$node_(0) setdest 90 0 10": name the mobility file, not the activity file or the script`)

func (p *ns2Parser) command(line string) (err error) {
	line, _, _ = strings.Cut(line, "#")
	if strings.Count(line, `"`)%2 != 0 {
		return errors.New("a quote is left open: is the file cut short?")
	}
	words := strings.FieldsFunc(line, func(r rune) bool { return r <= ' ' || strings.ContainsRune(`";\{}`, r) })
	o := order{line: int32(p.line)}
	if len(words) > 3 && words[0] == "$ns_" && words[1] == "at" {
		if o.at, err = parseTime(words[2]); err != nil {
			return err
		} else if o.at < 0 || o.at > maxNS2Time {
			return fmt.Errorf("the time is %g s: give 0 to %g s", o.at.Seconds(), maxNS2Time.Seconds())
		}
		words = words[3:]
	}
	if len(words) == 0 || words[0] == "$god_" { // hop counts, from ns-2's setdest
		return nil
	}
	id, isNode := strings.CutPrefix(words[0], "$node_(")
	if id, closed := strings.CutSuffix(id, ")"); isNode && closed && len(words) > 3 {
		return p.order(id, o, words[1:])
	}
	return errNotMobility
}

// order gives a node a command's verb and arguments.
func (p *ns2Parser) order(id string, o order, words []string) error {
	n := p.named[id]
	if n == nil {
		if len(p.nodes) == MaxVehicles {
			return fmt.Errorf("there are more nodes than the limit of %d: cut out a smaller area", MaxVehicles)
		}
		n = &ns2Node{id: strings.Clone(id), line: p.line}
		p.nodes, p.named[n.id] = append(p.nodes, n), n
	}
	var into []*float64
	switch verb := words[0] + " " + words[1]; {
	case words[0] == "setdest" && len(words) == 4:
		into = []*float64{(*float64)(&o.to.x), (*float64)(&o.to.y), (*float64)(&o.speed)}
	case verb == "set X_" && len(words) == 3:
		into, o.setsX = []*float64{(*float64)(&o.to.x)}, true
	case verb == "set Y_" && len(words) == 3:
		into, o.setsY = []*float64{(*float64)(&o.to.y)}, true
	case verb == "set Z_":
		return nil
	default:
		return errNotMobility
	}
	for i, word := range words[len(words)-len(into):] {
		var err error
		if *into[i], err = parseNumber(word); err != nil {
			return err
		}
	}
	if err := checkPosition(Vehicle{ID: id, X: o.to.x, Y: o.to.y}); err != nil {
		return err
	}
	switch p.commands++; {
	case o.speed < 0:
		return fmt.Errorf("the speed is %g: give 0 or more", o.speed)
	case p.commands > maxNS2Commands:
		return fmt.Errorf("there are more commands than the limit of %d: cut out a shorter time, or give SUMO's own trace", maxNS2Commands)
	case o.at == 0 && o.setsX:
		n.start.x, n.hasX = o.to.x, true
	case o.at == 0 && o.setsY:
		n.start.y, n.hasY = o.to.y, true
	default:
		n.orders = append(n.orders, o)
	}
	return nil
}
