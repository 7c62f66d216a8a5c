package traffic

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cpsd/internal/cli/textfile"
)

// A sumoLog takes SUMO's standard error. It keeps the end, and counts the warnings by kind.
type sumoLog struct {
	tail, line []byte
	kinds      []warningKind
	// others counts the warnings past maxWarningKinds.
	others int
}

type warningKind struct {
	pattern, first string
	count          int
}

// particulars are the ids and numbers in which warnings of one kind differ.
var particulars = regexp.MustCompile(`'[^']*'|-?\d[\d.:]*`)

func (l *sumoLog) Write(p []byte) (int, error) {
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(0, len(l.tail)-stderrBytes):]
	for part := range bytes.Lines(p) {
		l.line = append(l.line, part[:min(len(part), stderrBytes-len(l.line))]...)
		if part[len(part)-1] != '\n' {
			break
		}
		if text, found := strings.CutPrefix(strings.TrimSpace(string(l.line)), "Warning: "); found {
			l.count(text)
		}
		l.line = l.line[:0]
	}
	return len(p), nil
}

func (l *sumoLog) count(text string) {
	pattern := particulars.ReplaceAllString(text, "")
	switch i := slices.IndexFunc(l.kinds, func(k warningKind) bool { return k.pattern == pattern }); {
	case i >= 0:
		l.kinds[i].count++
	case len(l.kinds) < maxWarningKinds:
		l.kinds = append(l.kinds, warningKind{pattern, textfile.Printable(text), 1})
	default:
		l.others++
	}
}

func (l *sumoLog) warnings() (all []string) {
	for _, k := range l.kinds {
		if k.count == 1 {
			all = append(all, "SUMO gave 1 warning of this kind: "+k.first)
		} else {
			all = append(all, fmt.Sprintf("SUMO gave %d warnings of this kind: %s", k.count, k.first))
		}
	}
	if l.others > 0 {
		all = append(all, fmt.Sprintf("SUMO gave %d warnings of other kinds: run it alone to see them", l.others))
	}
	return all
}
