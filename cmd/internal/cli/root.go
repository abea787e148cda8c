package cli

import "github.com/spf13/cobra"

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
