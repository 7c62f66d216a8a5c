package sim

import (
	"regexp"
	"strings"
)

// harmless matches a signed number, and an id such as -12.3#0.1 that SUMO makes from a
// road's. Neither holds an operator, a call or a reference.
var harmless = regexp.MustCompile(`^([+-][\d.]+([eE][+-]?\d+)?|-\d[\d.]*[#_][\w.#]*)$`)

// CSVText returns a cell for any CSV that the simulator writes. Text that a spreadsheet
// would run as a formula gets an apostrophe before it. So does such text that has one
// already, so that different ids stay different.
func CSVText(cell string) string {
	bare := strings.TrimLeft(cell, "' \n")
	if bare == "" || !strings.ContainsAny(bare[:1], "=+-@\t\r") || harmless.MatchString(cell) {
		return cell
	}
	return "'" + cell
}
