package config

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// An entry is a key with its value, or the heading of a table.
type entry struct {
	key     string
	line    int
	value   value
	isTable bool
}

// parse returns a document's entries in order. The decoder gives the values and
// enforces TOML's rules; a second pass finds the lines, which it does not keep.
func parse(source []byte) ([]entry, *Error) {
	var document map[string]value
	if err := toml.Unmarshal(source, &document); err != nil {
		return nil, syntaxError(source, err)
	}
	w := walker{document: document}
	w.parser.Reset(source)
	var table []string
	for w.parser.NextExpression() {
		node := w.parser.Expression()
		if node.Kind == unstable.KeyValue {
			w.keyValue(table, node)
			continue
		}
		var line int
		table, line = w.path(nil, node)
		if node.Kind == unstable.ArrayTable {
			return nil, &Error{Line: line, Key: joinKey(table), Err: errors.New("write a table's name in single brackets")}
		}
		w.entries = append(w.entries, entry{key: joinKey(table), line: line, isTable: true})
	}
	return w.entries, nil
}

type walker struct {
	parser   unstable.Parser
	document map[string]value
	entries  []entry
}

func (w *walker) path(table []string, node *unstable.Node) (path []string, line int) {
	path = append(path, table...)
	for parts := node.Key(); parts.Next(); {
		path = append(path, string(parts.Node().Data))
		line = w.parser.Shape(parts.Node().Raw).Start.Line
	}
	return path, line
}

func (w *walker) keyValue(table []string, node *unstable.Node) {
	path, line := w.path(table, node)
	if node.Value().Kind == unstable.InlineTable && len(path) == 1 {
		w.entries = append(w.entries, entry{key: joinKey(path), line: line, isTable: true})
		for members := node.Value().Children(); members.Next(); {
			if members.Node().Kind == unstable.KeyValue {
				w.keyValue(path, members.Node())
			}
		}
		return
	}
	var v value = w.document
	for _, part := range path {
		within, _ := v.(map[string]value)
		v = within[part]
	}
	w.entries = append(w.entries, entry{key: joinKey(path), line: line, value: v})
}

// joinKey joins a key's parts with dots. It quotes a part that is empty or has a
// dot of its own, so that it matches no setting.
func joinKey(path []string) string {
	parts := make([]string, len(path))
	for i, part := range path {
		if parts[i] = part; part == "" || strings.Contains(part, ".") {
			parts[i] = `"` + part + `"`
		}
	}
	return strings.Join(parts, ".")
}

func splitKey(key string) (table, name string) {
	i := strings.LastIndexByte(key, '.')
	return key[:max(i, 0)], key[i+1:]
}

func syntaxError(source []byte, err error) *Error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	fault := &Error{Err: errors.New(cause)}
	var located *toml.DecodeError
	if !errors.As(err, &located) {
		return fault
	}
	fault.Line, _ = located.Position()
	lines := bytes.Split(source, []byte("\n"))
	raw := string(lines[min(max(fault.Line, 1), len(lines))-1])
	line := strings.TrimSpace(raw)
	key, typed, isPair := strings.Cut(line, "=")
	if isPair {
		fault.Key = strings.TrimSpace(key)
	}
	// Name the usual slips ourselves: the decoder shows only the first byte of a character outside ASCII.
	cure := `write key = value, with text and times in "quotes", and a point in decimals`
	switch {
	case strings.Contains(cause, "already"):
		cure = "keep one of the two"
	case strings.HasPrefix(line, "```"):
		cause, cure = "it is a code fence from Markdown", "delete the line"
	case strings.ContainsAny(line, "“”‘’„"):
		cause, cure = "it has curly quotes", `use straight "quotes"`
	case strings.ContainsAny(raw, "\u00a0\u200b\u202f\u3000"):
		cause, cure = "it has an invisible or non-breaking space", "type the line afresh"
	case isPair:
		// The decoder takes whatever it cannot read for text that lacks its quotes.
		cause, cure = "it is not TOML", valueCure(tableAt(lines[:min(fault.Line, len(lines))])+fault.Key, typed)
	}
	fault.Err = fmt.Errorf("cannot read %.60q (%.100s): %s", line, cause, cure)
	return fault
}

// tableAt returns the last table that some lines open, as the start of a key.
func tableAt(lines [][]byte) string {
	for _, line := range slices.Backward(lines) {
		if rest, opens := strings.CutPrefix(strings.TrimSpace(string(line)), "["); opens {
			name, _, _ := strings.Cut(rest, "]")
			return strings.TrimSpace(name) + "."
		}
	}
	return ""
}

// valueCure says what to write for a value that is not TOML.
func valueCure(key, typed string) string {
	settings := new(Config).settings()
	i := slices.IndexFunc(settings, func(s setting) bool { return s.key == key })
	if i < 0 {
		return unknownKey(key, settings).Error()
	}
	for _, comment := range []string{"#", " //", " ;"} {
		typed, _, _ = strings.Cut(typed, comment)
	}
	question := didYouMean(key, typed)
	switch {
	case question == "":
		return settings[i].set(nil).Error() // no field takes nil, and each says what it does take
	case strings.Contains(question, `"`):
		return question + ` (text and times go in "quotes")`
	case strings.Contains(typed, ",") && !strings.Contains(question, "["):
		return question + " (decimals have a point, and thousands no mark)"
	}
	return question
}
