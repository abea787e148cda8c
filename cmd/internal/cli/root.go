package cli

import (
	"runtime"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/fault"
)

// rmdpCommand holds all the others.
func (a *app) rmdpCommand() *cobra.Command {
	return group(&cobra.Command{
		Use:   "rmdp",
		Short: "Solve robust Markov decision processes, with proofs",
		Long: "rmdp solves robust Markov decision processes, interval MDPs among them: discounted payoffs, reachability, expected totals and finite horizons, " +
			"with balls, intervals or scenarios as uncertainty. " +
			"Models are YAML, JSON, the PRISM language, CRAAM CSV, Storm DRN or PRISM explicit files, or are estimated from a log; - is standard input.\n\n" +
			"Exit codes: 0 done, 1 a check failed, 2 could not run, 3 unknown.",
		Example: "  rmdp generate machine --states 10 > model.yaml\n  rmdp solve model.yaml\n" +
			"  rmdp decide model.yaml --threshold 5 --certificate proof.json\n  rmdp verify model.yaml proof.json",
	}, a.solveCommand(), a.decideCommand(), a.checkCommand(), a.verifyCommand(), a.estimateCommand(), a.sensitivityCommand(),
		a.crosscheckCommand(), a.convertCommand(), a.generateCommand(), a.experimentCommand(), a.rootsumCommand(), a.reduceCommand(), a.etrCommand())
}

// root returns the command of the program's name, with the flags that all commands take.
func (a *app) root() *cobra.Command {
	root := map[string]func() *cobra.Command{"rmdp": a.rmdpCommand, "reduce": a.reduceCommand, "etr": a.etrCommand}[a.name]()
	root.Version, root.SilenceErrors, root.SilenceUsage = version, true, true
	root.SetFlagErrorFunc(flagFault)
	wrapHelp(root)
	root.PersistentFlags().DurationVar(&a.timeout, "timeout", 0, "give up after this long, reading and writing included, as in 30s or 5m (default none; 60s for Z3)")
	root.PersistentFlags().IntVar(&a.threads, "threads", 0, "use this many threads (default all processors)")
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if a.threads < 0 || a.threads > 4096 || a.timeout < 0 {
			return fault.New("--threads or --timeout is out of range", "give positive values, as in --threads 2 --timeout 30s")
		}
		if a.threads > 0 {
			runtime.GOMAXPROCS(a.threads)
		}
		if a.timeout > 0 {
			a.watchdog.setDeadline(a.started.Add(a.timeout), unanswered(cmd, a.json))
		}
		return nil
	}
	return root
}
