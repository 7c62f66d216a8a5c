// Package manual keeps the manual true to the code. The manual_test.go of each
// package that holds a reference table's facts gives them to Table or Annotated,
// and this package's own tests check the links.
package manual

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// renewVariable is set by scripts/manual, to have stale tables rewritten.
const renewVariable = "RENEW_MANUAL"

// Rows are the cells of a table, in Markdown. The first row is the header.
type Rows [][]string

// Table fails the test unless a page in docs has these rows between
// <!--table NAME--> and <!--end-->.
func Table(t *testing.T, page, name string, rows Rows) {
	t.Helper()
	if err := sync(filepath.Join(root(t), "docs", page), name, rows, os.Getenv(renewVariable) != ""); err != nil {
		t.Error(err)
	}
}

// Annotated is Table with one more column, whose cells are written in the page.
// Each stays with its row's first cell, and none may be empty.
func Annotated(t *testing.T, page, name, column string, rows Rows) {
	t.Helper()
	Table(t, page, name, slices.Concat(Rows{append(slices.Clip(rows[0]), column)}, rows[1:]))
}

// Code formats text as code. Empty text stays empty.
func Code[T ~string](text T) string {
	if text == "" {
		return ""
	}
	return "`" + string(text) + "`"
}

// Names returns a table of one column that lists these names.
func Names[T ~string](header string, names []T) Rows {
	rows := Rows{{header}}
	for _, name := range names {
		rows = append(rows, []string{Code(name)})
	}
	return rows
}

// root returns the checkout that the test runs in.
func root(t *testing.T) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatal("the test does not run in a checkout", err)
	return ""
}

// sync compares a page's table with rows, or with renew rewrites it. A row
// that is shorter than the header takes its last cell from the page.
func sync(path, name string, rows Rows, renew bool) error {
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	before, rest, opened := strings.Cut(string(page), "<!--table "+name+"-->")
	old, after, closed := strings.Cut(rest, "<!--end-->")
	if !opened || !closed {
		return fmt.Errorf("%s lacks <!--table %s--> or its <!--end-->", path, name)
	}
	rows, unexplained := annotate(rows, old)
	if len(unexplained) > 0 {
		err = fmt.Errorf("%s: run scripts/manual, and then fill in the last cell for %s", path, strings.Join(unexplained, ", "))
	}
	switch table := markdown(rows); {
	case table == old:
		return err
	case renew:
		return errors.Join(err, os.WriteFile(path, fmt.Appendf(nil, "%s<!--table %s-->%s<!--end-->%s", before, name, table, after), 0o666))
	default:
		return fmt.Errorf("%s: the table %q is stale: run scripts/manual (-page +code)\n%s", path, name, cmp.Diff(old, table))
	}
}

var firstAndLastCell = regexp.MustCompile(`(?m)^\| (.+?) \|(?:.* \|)? (.*) \|$`)

// annotate completes the short rows from the old table. It also returns the first cells of those that it could not.
func annotate(rows Rows, old string) (complete Rows, unexplained []string) {
	notes := map[string]string{}
	for _, cells := range firstAndLastCell.FindAllStringSubmatch(old, -1) {
		notes[cells[1]] = strings.ReplaceAll(cells[2], `\|`, "|")
	}
	for _, row := range rows {
		if len(row) < len(rows[0]) {
			row = append(slices.Clip(row), notes[row[0]])
			if notes[row[0]] == "" {
				unexplained = append(unexplained, row[0])
			}
		}
		complete = append(complete, row)
	}
	return complete, unexplained
}

func markdown(rows Rows) string {
	var text strings.Builder
	for i, row := range rows {
		for _, cell := range row {
			fmt.Fprintf(&text, "| %s ", strings.ReplaceAll(cell, "|", `\|`))
		}
		text.WriteString("|\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return "\n\n" + text.String() + "\n"
}
