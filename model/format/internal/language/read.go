// Package language reads a chain or an MDP in the PRISM language, by exploring its reachable states.
package language

import (
	"context"
	"regexp"
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/language/expr"
	"example.org/rmdp/internal/language/program"
	"example.org/rmdp/internal/language/property"
	"example.org/rmdp/internal/language/syntax"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
	"example.org/rmdp/model/format/internal/language/explore"
	"example.org/rmdp/model/format/internal/reading"
)

var opening = regexp.MustCompile(`\A(\s*//.*\n)*\s*((dtmc|mdp|ctmc|pta|pomdp|smg|probabilistic|nondeterministic|stochastic)(\s+[^\s:]|//)|(const|formula|global|module)\s+\w+\s*[^\s\w,]?\s*[\w\[(/.-])`)

// Recognize reports whether a text starts as a model in the language does.
func Recognize(head string) bool { return opening.MatchString(head) }

// Read builds the model.
func Read(ctx context.Context, job *reading.Job, source *text.Source) (none reading.Draft, err error) {
	p, err := compile(ctx, job, source)
	if err != nil {
		return none, err
	}
	space, err := explore.Run(ctx, p, explore.Options{MaxStates: flat.MaxStates, MaxEdges: flat.MaxEdges, Tolerance: job.Tolerance})
	if err != nil {
		return none, err
	}
	warn(job, space)
	m, late := new(space.Model), &caveats{scope: p.Scope}
	m.Header, m.Source = job.ForeignHeader(0), flat.Source{Scope: p.Scope, Chain: p.Chain, Caveats: late.list}
	if p.Chain {
		m.Actions, m.ActionOf = []string{""}, make([]int32, m.Rows())
	}
	for i, rewards := range p.Rewards {
		m.Structures = append(m.Structures, flat.Structure{Name: rewards.Name, Number: i + 1, Load: late.loader(context.WithoutCancel(ctx), space, i)})
	}
	d := reading.Draft{Model: m, Sealed: true, Rescaled: space.Rescaled, Unread: len(p.Rewards) > 0}
	needed, err := explicit.Wanted(job, d.Structures)
	if err != nil {
		return none, err
	}
	err = explicit.Pay(job, &d, needed, errNoRewards)
	return d, err
}

var errNoRewards = fault.New("the model has no rewards", "add some, or ask for a probability with --target or --property")

func compile(ctx context.Context, job *reading.Job, source *text.Source) (*program.Program, error) {
	all, err := source.All(ctx, text.Limit{Bytes: syntax.MaxBytes, Past: syntax.ErrTooLong})
	if err != nil {
		return nil, err
	}
	model, err := syntax.ParseModel(&syntax.Source{Name: job.Name, Text: all})
	if err != nil {
		return nil, err
	}
	var ofProperty syntax.Definitions
	if job.Flags.Property != "" && job.Flags.Property != flat.AnyProperty {
		_, ofProperty, err = property.ParseOne(job.Flags.Property)
		if err != nil {
			return nil, err
		}
	}
	elsewhere := func(name string) bool {
		return job.Flags.Property == flat.AnyProperty || slices.ContainsFunc(ofProperty.Constants, func(c syntax.Definition) bool { return c.Name.Word == name })
	}
	if err := expr.Bind(job.Flags.Const, model.Constants, elsewhere); err != nil {
		return nil, err
	}
	return program.Check(model)
}
