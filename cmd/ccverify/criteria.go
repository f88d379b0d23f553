package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/ccverify/ccverify/criterion"
	"github.com/ccverify/ccverify/internal/decide"
	"github.com/ccverify/ccverify/internal/spell"
)

func criteriaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "criteria [NAME]",
		Short: "List the criteria, or print one as a file",
		Long: `List the criteria. With a NAME, print that one as a .crit file, from which you can make your own.

A criterion holds if there is a visibility vis, acyclic together with the program order po, that
explains each output and makes each line true: A <= B, acyclic A, irreflexive A or empty A.
Relations are po, rt (ends before the other starts), ww (both update one object), loc (both call one
object), vis, ar if the order is shared, id, [updates], [op:NAME], and names from "let NAME = A". The
operators are, tightest first: ? + * ^-1, then ; (one step, then the other), then & and \, then |.`,
		Example: `  ccverify criteria
  ccverify criteria psi > mine.crit
  ccverify -c ccv,mine.crit testdata/fig3a.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := listCriteria(), error(nil)
			if len(args) == 1 {
				text, err = printCriterion(cmd, args[0])
			}
			if err == nil {
				_, err = fmt.Fprint(cmd.OutOrStdout(), text)
			}
			return err
		},
	}
}

func listCriteria() string {
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "name\tin words\torder\tvis contains\timplies\tother names") // a Builder takes every write
	for _, c := range criterion.All() {
		d := c.Definition()
		order := string(d.Order())
		if !d.Sessions() {
			order += ", no sessions"
		}
		if d.OnlyForever() {
			order += ", forever only"
		}
		var relations []string
		for _, r := range d.Contains() {
			relations = append(relations, r.String())
		}
		_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", c, c.FullName(), order, strings.Join(relations, ", "), strings.Join(nextWeaker(c), " "), strings.Join(c.OtherNames(), " "))
	}
	_ = table.Flush()
	return regexp.MustCompile(`(?m) +$`).ReplaceAllString(b.String(), "")
}

// nextWeaker lists the built-in criteria that c implies, and not by way of another.
func nextWeaker(c criterion.Criterion) (names []string) {
	weaker := slices.DeleteFunc(criterion.All(), func(d criterion.Criterion) bool { return d == c || !c.Implies(d) })
	for _, d := range weaker {
		if !slices.ContainsFunc(weaker, func(between criterion.Criterion) bool { return between != d && between.Implies(d) }) {
			names = append(names, d.String())
		}
	}
	return names
}

func printCriterion(cmd *cobra.Command, name string) (string, error) {
	c, err := criterion.Parse(name)
	if err != nil {
		return "", err
	}
	if warning := decide.Hopeless(cmd.Context(), c); warning != "" {
		complain(cmd, "warning: "+warning)
	}
	return "# " + spell.Plain(c.FullName()+" ("+c.String()+")") + "\n" + c.Definition().Text(), nil
}
