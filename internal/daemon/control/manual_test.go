package control

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"cpsd/tools/manual"
)

func TestManualNamesEveryField(t *testing.T) {
	rows := manual.Rows{{"Object", "Fields"}}
	listed := map[reflect.Type]bool{}
	// list adds a row for an object, and then for those within it.
	var list func(path string, of reflect.Type)
	list = func(path string, of reflect.Type) {
		if of.Kind() == reflect.Slice {
			list(path+"[]", of.Elem())
		}
		if of.Kind() == reflect.Pointer {
			list(path, of.Elem())
		}
		if of.Kind() != reflect.Struct || of.PkgPath() == "time" || listed[of] {
			return
		}
		listed[of] = true
		row := []string{manual.Code(path), ""}
		rows = append(rows, row)
		var names []string
		for field := range of.Fields() {
			name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
			list(path+"."+name, field.Type)
			if name = manual.Code(name); strings.Contains(options, "omit") {
				name += "?"
			}
			names = append(names, name)
		}
		row[1] = strings.Join(names, ", ")
	}
	list("request", reflect.TypeFor[request]())
	list("answer", reflect.TypeFor[response[json.RawMessage]]())
	list(string(QueryStatus), reflect.TypeFor[Status]())
	list(string(QueryNeighbors), reflect.TypeFor[Neighbors]())
	list(string(QueryLinks), reflect.TypeFor[Links]())
	list(string(QuerySlots), reflect.TypeFor[Slots]())
	manual.Annotated(t, "reference.md", "fields", "Notes", rows)
}
