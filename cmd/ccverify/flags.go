package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/adt"
	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/builtin"
	"github.com/ccverify/ccverify/internal/limit"
	"github.com/ccverify/ccverify/internal/spell"
)

// arguments requires exactly the named arguments.
func arguments(names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == len(names) {
			return nil
		} else if len(names) == 0 {
			return fmt.Errorf("%s takes only flags, and %q is none; see %s --help", cmd.Name(), args[0], cmd.CommandPath())
		}
		return fmt.Errorf("%s takes %s, and got %s; see %s --help", cmd.Name(), spell.List(names, "and"), spell.Count(len(args), "argument"), cmd.CommandPath())
	}
}

func criteriaHelp() string {
	var b strings.Builder
	for _, c := range criterion.All() {
		fmt.Fprintf(&b, "  %-11s %s\n", c, c.FullName())
	}
	return b.String()
}

// criteriaFlag declares a flag that takes a list of criteria, and completes each of them.
func criteriaFlag(cmd *cobra.Command, into *[]string, name, short, usage string) {
	cmd.Flags().StringSliceVarP(into, name, short, nil, "a `LIST` of "+usage)
	_ = cmd.RegisterFlagCompletionFunc(name, func(_ *cobra.Command, _ []string, typed string) (options []cobra.Completion, _ cobra.ShellCompDirective) {
		done := typed[:strings.LastIndexByte(typed, ',')+1]
		for _, c := range criterion.All() {
			if !slices.Contains(strings.Split(done, ","), string(c)) {
				options = append(options, cobra.CompletionWithDesc(done+string(c), c.FullName()))
			}
		}
		return options, cobra.ShellCompDirectiveNoFileComp
	})
}

func typeFlag(cmd *cobra.Command, into *string, preset, usage string) {
	cmd.Flags().StringVar(into, "adt", preset, usage+": "+spell.List(append(builtin.Names(), "FILE.star"), "or"))
	names := append([]string{"window:2"}, builtin.Names()...)
	_ = cmd.RegisterFlagCompletionFunc("adt", cobra.FixedCompletions(slices.DeleteFunc(names, func(name string) bool { return name == "window:K" }), cobra.ShellCompDirectiveDefault))
}

// complete gives the shell the values of a flag.
func complete(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // fails only for no such flag
}

// choiceFlag declares a flag that takes one of some words. Its help lists them, and the shell completes them.
func choiceFlag(cmd *cobra.Command, into *string, name, preset, usage string, words ...string) {
	cmd.Flags().StringVar(into, name, preset, usage+": "+spell.List(words, "or"))
	complete(cmd, name, words...)
}

func solverFlag(cmd *cobra.Command, into *string) {
	cmd.Flags().StringVar(into, "sat", "gini", "the solver's `NAME`: gini, z3, cadical or exec:COMMAND")
	complete(cmd, "sat", "gini", "z3", "cadical", "exec:")
}

type duration time.Duration

func (*duration) Type() string { return "D" }

func (d *duration) String() string { return fmt.Sprintf("%gs", time.Duration(*d).Seconds()) }

func (d *duration) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	parsed, err := time.ParseDuration(text)
	*d = duration(parsed)
	if err != nil || parsed <= 0 {
		return errors.New("expected a time above zero, such as 90s or 5m")
	}
	return nil
}

type size int64

var sizePattern = regexp.MustCompile(`^([\d.]+) ?(?:([kmgt])(i?))?(b?)$`)

func (*size) Type() string { return "SIZE" }

func (s *size) String() string { return limit.Size(int64(*s)) }

func (s *size) Set(text string) error {
	if parts := sizePattern.FindStringSubmatch(strings.ToLower(text)); parts != nil {
		n, err := strconv.ParseFloat(parts[1], 64)
		base := 1024.0
		if parts[3] == "" && parts[4] != "" {
			base = 1000
		}
		if parts[2] != "" {
			n *= math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
		}
		*s = size(n)
		if err == nil && n >= 1 && n < 1<<62 {
			return nil
		}
	}
	return errors.New("expected a size above zero, such as 500MiB or 4GiB")
}

func initFlag(cmd *cobra.Command, into **adt.Value) {
	cmd.Flags().Func("init", "the initial value, as `JSON`", func(text string) error {
		if text == "nil" {
			text = "null"
		}
		v, err := adt.Parse(text)
		*into = &v
		return err
	})
}
