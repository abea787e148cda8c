package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// group makes a command that only holds others. Alone it shows its help; with a word that is no command it fails.
// A member that is no group takes the operands of its Use line.
func group(cmd *cobra.Command, members ...*cobra.Command) *cobra.Command {
	var names []string
	for _, member := range members {
		names = append(names, member.Name())
		if member.Args == nil {
			member.Args = operands
		}
	}
	cmd.AddCommand(members...)
	cmd.Args = cobra.ArbitraryArgs
	cmd.FParseErrWhitelist.UnknownFlags = true // a misspelt command matters more than its flags
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			cmd.SetOut(cmd.ErrOrStderr())
			return orStatus(cmd.Help(), cannotRun)
		}
		return fault.Unknown("command", args[0], names)
	}
	return cmd
}

// orStatus returns the error if there is one, and else the status.
func orStatus(err error, code status) error {
	if err != nil || code == done {
		return err
	}
	return code
}

// forExample is the remedy for a misuse: the command's first example.
func forExample(cmd *cobra.Command) string {
	example, _, _ := strings.Cut(strings.TrimSpace(cmd.Example), "\n")
	return "for example: " + example
}

// operands requires one argument for each upper-case word of the command's Use line. A last one in brackets may be left out.
func operands(cmd *cobra.Command, args []string) error {
	wanted := strings.Fields(cmd.Use)[1:]
	switch {
	case len(args) < len(wanted) && !strings.HasPrefix(wanted[len(args)], "["):
		return fault.New(wanted[len(args)]+" is missing", forExample(cmd))
	case len(args) > len(wanted):
		return fault.New("the argument "+fault.Quote(args[len(wanted)])+" is one too many", forExample(cmd))
	}
	return nil
}

// required is the fault of a missing flag, if its value is empty.
func required(cmd *cobra.Command, name, value string) error {
	if value != "" {
		return nil
	}
	return fault.New("--"+name+" is missing", forExample(cmd))
}

// flagFault suggests the flag that was meant, or where to look.
func flagFault(cmd *cobra.Command, err error) error {
	remedy := fmt.Sprintf("see %s --help", cmd.CommandPath())
	if typed, isUnknown := strings.CutPrefix(err.Error(), "unknown flag: --"); isUnknown {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		if near, found := fault.Nearest(typed, names); found {
			remedy = "did you mean --" + near + "?"
		}
	}
	return fault.New(text.Visible(err.Error()), remedy)
}

// wrapHelp makes the help of every command fit 80 columns.
func wrapHelp(root *cobra.Command) {
	help := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		cmd.Long = strings.Join(text.Wrap(cmd.Long, 80), "\n")
		cmd.SetUsageTemplate(strings.ReplaceAll(cmd.UsageTemplate(), ".FlagUsages", ".FlagUsagesWrapped 80"))
		help(cmd, args)
	})
}

// choices offers the values of a flag to shell completion.
func choices(cmd *cobra.Command, flag string, values ...string) {
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)) // fails only for a flag that does not exist
}
