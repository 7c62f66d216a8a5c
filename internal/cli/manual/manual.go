// Package manual owns the man pages and shell completions. They are made from
// each program's own grammar, so they cannot go stale.
package manual

import (
	"io"
	"slices"

	"github.com/alecthomas/kong"
)

// Option gives a program the flag --generate.
func Option() kong.Option {
	return kong.Embed(&struct {
		Generate format `hidden:"" enum:"man,bash,zsh,fish" default:"man" help:"Print the man page or a shell's completions."`
	}{})
}

type format string

var generators = map[format]func(*kong.Application) string{"man": man, "bash": bash, "zsh": zsh, "fish": fish}

// BeforeReset is kong's hook for a flag that ends the program.
func (format) BeforeReset(k *kong.Kong, ctx *kong.Context, path *kong.Path) error {
	name, _ := ctx.FlagValue(path.Flag).(format)
	generate, known := generators[name]
	if !known {
		return nil // kong reports it, with the choices
	}
	if _, err := io.WriteString(k.Stdout, generate(k.Model)); err != nil {
		return err
	}
	k.Exit(0)
	return nil
}

// commands returns the visible commands below a node, parents first.
func commands(n *kong.Node) (all []*kong.Node) {
	for _, child := range n.Children {
		if !child.Hidden {
			all = append(append(all, child), commands(child)...)
		}
	}
	return all
}

func visible(flags []*kong.Flag) []*kong.Flag {
	return slices.DeleteFunc(slices.Clone(flags), func(f *kong.Flag) bool { return f.Hidden })
}

func takesValue(f *kong.Flag) bool { return !f.IsBool() && !f.IsCounter() }
