package cli

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/rmdp/internal/fault"
)

// listFlag holds a comma list. Unless its values add up the last counts, as with any flag, though one might expect them to.
type listFlag struct {
	value *string
	adds  bool
	lost  []string
}

func (l *listFlag) String() string { return *l.value }
func (l *listFlag) Type() string   { return "string" }

func (l *listFlag) Set(value string) error {
	switch {
	case l.adds:
		value = strings.Trim(*l.value+","+value, ",")
	case *l.value != "" && *l.value != value:
		l.lost = append(l.lost, *l.value)
	}
	*l.value = value
	return nil
}

func (a *app) modelFlags(cmd *cobra.Command) *modelInput {
	in, set := &modelInput{app: a, cmd: cmd}, cmd.Flags()
	set.SortFlags = false
	set.StringVar(&in.flags.Discount, "discount", "", "the discount `G`, from 0 to 1; with --target, --until or --horizon, 1 if the file has none")
	set.Var(&listFlag{value: &in.flags.Target}, "target", "ask for the probability of reaching `STATES` (reachability): a label, a name, a comma list of them, or an expression of the variables")
	set.Var(&listFlag{value: &in.flags.Avoid}, "avoid", "count only the runs that reach the target before any of `STATES` (reach-avoid)")
	set.Var(&listFlag{value: &in.flags.Until}, "until", "ask for the expected total payoff until the run reaches `STATES` (stochastic shortest path)")
	set.StringVar(&in.flags.Horizon, "horizon", "", "stop after `N` steps: a finite horizon")
	set.StringVar(&in.final, "final", "", "pay the values in `FILE` after the horizon's last step: a CSV with idstate, value")
	if set.Lookup("property") == nil {
		set.StringVar(&in.flags.Property, "property", "", "ask the property `TEXT`, in PRISM's syntax, as in 'Pmax=? [ F \"goal\" ]'")
	}
	set.Var(&listFlag{value: &in.flags.Const, adds: true}, "const", "set the open `CONSTANTS` of a model in the PRISM language, as in N=5,p=0.3; may be repeated")
	set.StringVar(&in.flags.Norm, "norm", "", "the norm `P` of every ball: 1 to 64, or inf")
	set.StringVar(&in.flags.Radius, "radius", "", "the radius `R` of every ball")
	set.StringVar(&in.flags.Rectangular, "rectangular", "", "give one ball to each `UNIT`: action ((s,a)-rectangular), or state, whose actions then share one budget (s-rectangular)")
	set.StringVar(&in.flags.Nature, "nature", "", "the `CASE` that nature picks: worst or best")
	set.StringVar(&in.flags.State, "state", "", "the initial `STATE`: a name, or an expression that holds in just one")
	set.StringVar(&in.flags.Threshold, "threshold", "", "ask whether the initial state's value is at least `L`")
	set.StringVar(&in.policy, "policy", "", "follow the policy in `FILE`: a solve --json result, or a CSV with idstate, idaction and perhaps probability, step")
	set.StringVar(&in.flags.Format, "format", "", "read the model as `F`: yaml, json, csv, drn, prism or prism-language (default by name and content)")
	set.StringVar(&in.flags.Tolerance, "tolerance", "", "divide a row by its sum if that is within `T` of 1 (default 1e-5)")
	set.BoolVar(&in.flags.Minimize, "minimize", false, "minimise the probability of the target, or read the payoffs of a CSV, DRN or PRISM file as costs")
	set.StringVar(&in.flags.Reward, "reward", "", "use the DRN or PRISM reward structure with this `NAME`, or number from 1")
	set.StringVar(&in.flags.Outcome, "outcome", "", "read the lines of a CSV file whose idoutcome is `N`, or all of them as scenarios")
	set.StringArrayVar(&in.ignore, "ignore", nil, "drop the optional `COLUMN` of a CSV file; may be repeated")
	set.BoolVar(&in.flags.Variables, "variables", false, "name the states by the valuations in a DRN file, or in the .sta file beside a .tra file")
	choices(cmd, "rectangular", "action", "state")
	choices(cmd, "nature", "worst", "best")
	choices(cmd, "format", "yaml", "json", "csv", "drn", "prism", "prism-language")
	return in
}

// warnOfLostFlags tells of values that were typed and do not count, as from a shell variable that is not set.
func (in *modelInput) warnOfLostFlags() {
	in.cmd.Flags().Visit(func(f *pflag.Flag) {
		if list, ok := f.Value.(*listFlag); ok && len(list.lost) > 0 {
			in.warn("only the last --" + f.Name + " counts, and not " + fault.List(list.lost) + "; give several states as one comma list")
		} else if f.Value.String() == "" {
			in.warn("--" + f.Name + " is empty, and changes nothing")
		}
	})
}
