// Command ccverify checks histories of distributed runs against causal consistency and its kin.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/spell"
)

// exit is the program's exit code. As an error, it ends a command that has already said why.
type exit int

const (
	exitOK       exit = 0
	exitViolated exit = 1
	exitUsage    exit = 2
	exitUnknown  exit = 3
	exitInternal exit = 4
)

func (e exit) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

func main() {
	if os.Getenv("GOGC") == "" {
		go paceCollector()
	}
	os.Exit(int(execute(untilInterrupted(), rootCommand())))
}

func execute(ctx context.Context, root *cobra.Command) exit {
	err := root.ExecuteContext(ctx)
	if code, said := errors.AsType[exit](err); said || err == nil {
		return code
	}
	complain(root, err.Error())
	switch {
	case isLimit(err):
		return exitUnknown
	case decide.IsFault(err):
		return exitInternal
	default:
		return exitUsage
	}
}

func complain(cmd *cobra.Command, message string) {
	for line := range strings.Lines("ccverify: " + message) {
		cmd.PrintErrln(spell.Plain(strings.TrimSuffix(line, "\n")))
	}
}

func rootCommand() *cobra.Command {
	root := checkCommand("ccverify")
	root.Short = "Check histories against causal consistency and its kin, with evidence"
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if meant := meantCommand(cmd, cmd.Flags().Arg(0)); meant != nil {
			return meant
		}
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(checkCommand("check"), verifyCommand(), criteriaCommand(), encodeCommand(), convertCommand(), drawCommand(), separateCommand(), atlasCommand(), outcomesCommand(), exploreCommand(), simulateCommand(), reproduceCommand())
	return root
}

// meantCommand returns an error if the first word of the line is no file, and is close to a command.
func meantCommand(cmd *cobra.Command, word string) error {
	if _, err := os.Stat(word); err == nil || cmd.HasParent() || len(word) < 3 {
		return nil
	}
	cmd.SuggestionsMinimumDistance = 2
	if meant := cmd.SuggestionsFor(word); len(meant) > 0 {
		return fmt.Errorf("%q is neither a command nor a file: did you mean %q?", word, meant[0])
	}
	return nil
}
