package control

import (
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestManualNamesEveryField(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/control-socket.md")
	if err != nil {
		t.Fatal(err)
	}
	var check func(reflect.Type)
	check = func(of reflect.Type) {
		if of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
			check(of.Elem())
		}
		if of.Kind() != reflect.Struct || of.PkgPath() == "time" {
			return
		}
		for field := range of.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("the manual lacks %q, of %s", name, of.Name())
			}
			check(field.Type)
		}
	}
	for _, message := range []any{request{}, response[Status]{}, Neighbors{}, Links{}, Slots{}} {
		check(reflect.TypeOf(message))
	}
}
