package compat

import (
	"bytes"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
)

func TestTheExportedAPIIsStillThere(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		present := exportedPackages(t)
		for path, pkg := range present {
			if freezing() {
				var data bytes.Buffer
				if err := gcexportdata.Write(&data, nil, pkg); err != nil {
					t.Fatal(err)
				}
				write(t, r.path("api/"+strings.ReplaceAll(path, "/", ".")+".export"), data.Bytes())
			}
		}
		for _, file := range glob(t, r.path("api"), "*.export") {
			name := filepath.Base(file)
			path := strings.ReplaceAll(strings.TrimSuffix(name, ".export"), ".", "/")
			released, err := gcexportdata.Read(bytes.NewReader(r.read(t, "api/"+name)), token.NewFileSet(), map[string]*types.Package{}, path)
			if err != nil || present[path] == nil {
				t.Fatalf("%s is gone, or its frozen API cannot be read: %v", path, err)
			}
			for _, change := range apidiff.Changes(released, present[path]).Changes {
				if !change.Compatible {
					t.Errorf("%s: %s", path, change.Message)
				}
			}
			wantAll(t, members(released), members(present[path]))
		}
	})
}

// exportedPackages returns those that another module can import, by path.
func exportedPackages(t *testing.T) map[string]*types.Package {
	t.Helper()
	list := goCommand("list", "-f", `{{if and .GoFiles (ne .Name "main") (ne .Name "compat")}}{{.ImportPath}}{{end}}`, "./...")
	paths := slices.DeleteFunc(lines(output(t, list)), func(path string) bool { return strings.Contains(path+"/", "/internal/") })
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: list.Dir, Env: list.Env}, paths...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("the packages do not load: %v", err)
	}
	found := map[string]*types.Package{}
	for _, pkg := range loaded {
		found[pkg.PkgPath] = pkg.Types
	}
	return found
}

// members names the exported fields and methods of a package's exported types.
// apidiff does not look into a type that has become an alias for another package's.
func members(pkg *types.Package) (all []string) {
	for _, name := range pkg.Scope().Names() {
		named, ok := pkg.Scope().Lookup(name).(*types.TypeName)
		if !ok || !named.Exported() {
			continue
		}
		add := func(member types.Object, kind string) {
			if member.Exported() {
				all = append(all, pkg.Path()+"."+name+"."+member.Name()+" "+kind)
			}
		}
		for method := range types.NewMethodSet(types.NewPointer(named.Type())).Methods() {
			add(method.Obj(), "method")
		}
		if s, ok := named.Type().Underlying().(*types.Struct); ok {
			for f := range s.Fields() {
				add(f, types.TypeString(types.Unalias(f.Type()), func(*types.Package) string { return "" }))
			}
		}
	}
	return all
}

func TestAProgramWrittenAgainstItBuildsAndRuns(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		printed := output(t, goCommand("run", r.path("program/main.go"), standInGPSD(t)))
		if want := r.frozen(t, "program/output.txt", printed); !bytes.Equal(printed, want) {
			t.Errorf("it prints\n%s\nand with the release it printed\n%s", printed, want)
		}
	})
}
