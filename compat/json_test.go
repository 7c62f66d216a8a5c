package compat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"testing"
)

// fields lists the path and type of every field in some JSON values, such as ".links[].sent float64".
func fields(t *testing.T, text []byte) (all []string) {
	t.Helper()
	walkJSON(t, text, func(int) string { return "[]" }, func(path string, v any) { all = append(all, fmt.Sprintf("%s %T", path, v)) })
	return all
}

// values lists the path and value of every field, such as ".links[2].sent = 200".
func values(t *testing.T, text []byte) (all []string) {
	t.Helper()
	index := func(i int) string { return fmt.Sprintf("[%d]", i) }
	walkJSON(t, text, index, func(path string, v any) {
		if number, ok := v.(float64); ok {
			v = fmt.Sprintf("%.12g", number) // processors differ in the last digits
		}
		all = append(all, fmt.Sprintf("%s = %v", path, v))
	})
	return all
}

// walkJSON visits each string, number and boolean. index spells an array's index in the path.
func walkJSON(t *testing.T, text []byte, index func(int) string, visit func(path string, v any)) {
	t.Helper()
	var walk func(string, any)
	walk = func(path string, v any) {
		switch v := v.(type) {
		case nil:
		case map[string]any:
			for name, field := range v {
				walk(path+"."+name, field)
			}
		case []any:
			for i, item := range v {
				walk(path+index(i), item)
			}
		default:
			visit(path, v)
		}
	}
	for stream, first := json.NewDecoder(bytes.NewReader(text)), true; first || stream.More(); first = false {
		var v any
		if err := stream.Decode(&v); err != nil {
			t.Fatalf("%v in %.200q", err, text)
		}
		walk("", v)
	}
}

// field returns one field of a JSON object.
func field(t *testing.T, object []byte, name string) []byte {
	t.Helper()
	var all map[string]json.RawMessage
	if err := json.Unmarshal(object, &all); err != nil || all[name] == nil {
		t.Fatalf("no %q in %.200q: %v", name, object, err)
	}
	return all[name]
}
