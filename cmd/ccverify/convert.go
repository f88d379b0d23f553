package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

func convertCommand() *cobra.Command {
	var (
		input inputFlags
		to    string
		lossy bool
	)
	cmd := &cobra.Command{
		Use:   "convert --to json|text|plume FILE",
		Short: "Rewrite a history in another format",
		Long: `Rewrite a history on standard output. JSON loses nothing. The paper's notation (text) refuses
what it cannot say, such as failures and unknown outcomes, unless --lossy is given. So does the format of Plume
and AWDIT, which is for transactions that read and write integers.`,
		Example: `  ccverify convert --to json history.edn > run.json
  ccverify convert --to text --lossy run.json`,
		Args: input.arguments("FILE"),
	}
	choiceFlag(cmd, &to, "to", "json", "the `FORMAT` to write", "json", "text", "plume")
	cmd.Flags().BoolVar(&lossy, "lossy", false, "leave out what the format cannot say")
	input.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		to = strings.ToLower(to)
		if to != "json" && to != "text" && to != "plume" {
			return fmt.Errorf("unknown format %q for --to: expected json, text or plume", to)
		}
		input.Blanks = to != "plume"
		h, err := input.read(cmd.Context(), cmd, input.files(args)[0])
		if err != nil {
			return err
		}
		said := len(h.Warnings)
		err = printLong(cmd, func(w io.Writer) error {
			switch to {
			case "text":
				return h.WriteText(w, lossy)
			case "plume":
				return h.WritePlume(w, lossy)
			default:
				return h.WriteJSON(w)
			}
		})
		if err == nil {
			warn(cmd, h.File, h.Warnings[said:])
		}
		return err
	}
	return cmd
}
