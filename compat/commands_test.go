package compat

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	helpFlag = regexp.MustCompile(`(?m)^  (?:(-\w), |    )?(--[a-z][a-z0-9-]*=?)`)
	// A command stands two spaces in, and is followed by an alias, its arguments or its summary.
	helpCommand = regexp.MustCompile(`(?m)^  ([a-z][a-z-]*(?: [a-z][a-z-]*)*)(?: \(([a-z]+)\))?(?:$|  | [<\[])`)
)

// flagsOf lists a command's flags, such as "cpssim run --seed=". The = marks one that takes a value.
func flagsOf(t *testing.T, name string) (flags []string, help []byte) {
	t.Helper()
	help = output(t, command(t, "", append(strings.Fields(name), "--help")...))
	for _, match := range helpFlag.FindAllSubmatch(help, -1) {
		for _, flag := range match[1:] {
			if flag != nil {
				flags = append(flags, name+" "+string(flag))
			}
		}
	}
	return flags, help
}

// allFlags lists the flags of every command that the programs' help leads to.
func allFlags(t *testing.T) (all []string) {
	t.Helper()
	names := []string{"cpsd", "cpsctl", "cpssim"}
	for i := 0; i < len(names); i++ {
		flags, help := flagsOf(t, names[i])
		all = append(all, flags...)
		for _, match := range helpCommand.FindAllSubmatch(help, -1) {
			for _, words := range match[1:] {
				if name := strings.Fields(names[i])[0] + " " + string(words); words != nil && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
	}
	return all
}

func TestEveryCommandAndFlagIsStillThere(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		if freezing() {
			write(t, r.path("flags.txt"), listed(allFlags(t)))
		}
		released := lines(r.read(t, "flags.txt"))
		var present []string
		asked := map[string]bool{}
		for _, line := range released {
			if name, _, _ := strings.Cut(line, " -"); !asked[name] {
				flags, _ := flagsOf(t, name)
				present, asked[name] = append(present, flags...), true
			}
		}
		wantAll(t, released, present)
	})
}

// --generate is in no help, so flags.txt lacks it.
func TestEachProgramStillGeneratesItsManualAndCompletions(t *testing.T) {
	eachRelease(t, func(t *testing.T, _ release) {
		for _, program := range []string{"cpsd", "cpsctl", "cpssim"} {
			for _, format := range []string{"man", "bash", "zsh", "fish"} {
				if out := output(t, command(t, "", program, "--generate="+format)); !bytes.Contains(out, []byte(program)) {
					t.Errorf("%s --generate=%s prints %q", program, format, out)
				}
			}
		}
	})
}

// Of the figures only names and types are held, since a later build may well
// have other values. A run named settings… must also take its flags as the release did.
func TestCommandLinesStillPrintEveryField(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		for _, line := range lines(r.read(t, "runs.txt")) {
			name, args, _ := strings.Cut(line, ": ")
			t.Run(name, func(t *testing.T) {
				dir := t.TempDir()
				args := strings.Fields(strings.NewReplacer("$GPSD", standInGPSD(t), "$RELEASE", string(r)).Replace(args))
				cmd := command(t, dir, args...)
				cmd.Env = append(os.Environ(), "CPSD_SOCKET="+standInDaemon(t, r))
				var alsoFine []int
				if args[1] == "doctor" {
					alsoFine = []int{1} // it finds no card
				}
				printed := output(t, cmd, alsoFine...)
				present := slices.Concat(fields(t, printed), savedFiles(t, dir))
				if strings.HasPrefix(name, "settings") {
					present = append(present, values(t, field(t, printed, "settings"))...)
				}
				wantAll(t, lines(r.frozen(t, "runs/"+name+".txt", listed(present))), present)
			})
		}
	})
}

// savedFiles lists the files named out.* that a command saved, and the columns of those that are CSV.
func savedFiles(t *testing.T, dir string) (all []string) {
	t.Helper()
	for _, path := range must(filepath.Glob(filepath.Join(dir, "out.*"))) {
		name := filepath.Base(path)
		all = append(all, "saves "+name)
		if filepath.Ext(name) == ".csv" {
			for column := range strings.SplitSeq(lines(must(os.ReadFile(path)))[0], ",") {
				all = append(all, "saves "+name+" with the column "+column)
			}
		}
	}
	return all
}

func TestCpsctlPassesOnEveryFieldOfTheDaemonsReplies(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		socket := standInDaemon(t, r)
		for query, reply := range replies(t, r) {
			printed := output(t, command(t, "", "cpsctl", "--socket", socket, query, "--json"))
			wantAll(t, values(t, field(t, reply, "result")), values(t, printed))
		}
	})
}
