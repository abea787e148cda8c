package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
)

type checking struct {
	*modelInput
	texts        []string
	exact        bool
	epsilon      string
	certificates string

	digits int          // of a printed bound
	files  []outputFile // for each property
	result checked
	code   status
}

func (a *app) checkCommand() *cobra.Command {
	c := new(checking)
	cmd := &cobra.Command{
		Use:   "check MODEL [PROPERTIES]",
		Short: "Answer properties in PRISM's syntax",
		Long: "Build the model once, and answer each property of the file PROPERTIES and each --property, with proved bounds of a relative width. " +
			"A property that is not supported does not stop the others; the exit code is then 2.",
		Example: "  rmdp check model.prism model.props --const N=5\n" +
			"  rmdp check model.prism --property 'Pmax=? [ F \"goal\" ]' --radius 0.01 --certificates proofs",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return nil
			}
			return operands(cmd, args)
		},
		RunE: c.run,
	}
	cmd.Flags().StringArrayVar(&c.texts, "property", nil, "answer the property `TEXT`, as in 'Pmax=? [ F \"goal\" ]'; may be repeated")
	cmd.Flags().StringVar(&c.epsilon, "epsilon", "1e-6", "prove upper - lower <= `E` * |value|")
	cmd.Flags().BoolVar(&c.exact, "exact", false, "find exact values")
	cmd.Flags().StringVar(&c.certificates, "certificates", "", "write a proof of each answer into `DIR`, as NAME.json, or by its place as 1.json, for rmdp verify")
	a.jsonFlag(cmd)
	c.modelInput = a.modelFlags(cmd)
	for _, name := range []string{"target", "avoid", "until", "horizon", "final", "threshold", "minimize"} {
		cmd.Flags().Lookup(name).Hidden = true // a property sets these
	}
	return cmd
}

func (c *checking) run(cmd *cobra.Command, args []string) error {
	options, err := c.options(args)
	if err != nil {
		return err
	}
	properties, err := c.properties(cmd.Context(), args[1:])
	if err != nil {
		return err
	}
	if err := c.nameCertificates(properties.Names(), args); err != nil {
		return err
	}
	c.flags.Property = rmdp.AnyProperty
	m, err := c.model(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	core := flat.Of(m)
	c.result = checked{States: core.States(), Choices: core.Rows(), Transitions: len(core.To)}
	ctx := c.limited(cmd)
	options.Each = func(v rmdp.Verdict) error { return c.take(cmd.Context(), v) }
	verdicts, err := rmdp.Check(ctx, m, properties, options)
	if errors.Is(err, context.DeadlineExceeded) && len(verdicts) > 0 {
		return c.finish()
	}
	if err != nil {
		return fault.In(args[0], err)
	}
	return c.finish()
}

func (c *checking) options(args []string) (options rmdp.CheckOptions, err error) {
	width, digits, err := parseEpsilon(c.epsilon)
	c.digits = max(6, digits)
	inputs := append([]string{c.policy}, args...)
	switch {
	case err != nil:
		return options, err
	case len(args) == 1 && len(c.texts) == 0:
		return options, fault.New("there are no properties", `give a file of them after the model, or --property 'Pmax=? [ F "goal" ]'`)
	case slices.Contains(inputs[slices.Index(inputs, "-")+1:], "-"):
		return options, fault.New("two inputs cannot both come from standard input", "put one of them in a file")
	}
	// A little of the width is kept for rounding the bounds outward.
	return rmdp.CheckOptions{Epsilon: width.Mul(width, big.NewRat(9, 10)), Exact: c.exact, Certificates: c.certificates != "", Progress: c.progress}, nil
}

func (c *checking) properties(ctx context.Context, paths []string) (*rmdp.Properties, error) {
	properties := new(rmdp.Properties)
	read := func(ctx context.Context, r io.Reader, name string) (*rmdp.Properties, error) {
		return properties, properties.Read(ctx, r, name)
	}
	for _, path := range paths {
		if _, err := readFrom(ctx, path, read); err != nil {
			return nil, err
		}
	}
	for _, text := range c.texts {
		if err := properties.Add(text); err != nil {
			return nil, err
		}
	}
	return properties, nil
}

// nameCertificates makes the folder, and refuses before the work a file that cannot be written there.
func (c *checking) nameCertificates(names, inputs []string) error {
	if c.certificates == "" {
		return nil
	}
	for i, name := range names {
		name = cmp.Or(name, strconv.Itoa(i+1))
		if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name+".json") {
			return fault.New("the name "+fault.Quote(name)+" of a property cannot be that of a file", "rename the property")
		}
		c.files = append(c.files, outputFile{what: "certificates", path: filepath.Join(c.certificates, name+".json")})
	}
	if err := os.MkdirAll(c.certificates, 0o777); err != nil {
		return fault.In(c.certificates, fault.System(err, fmt.Sprintf("the folder could not be made: %v", errors.Unwrap(err)), "give --certificates another"))
	}
	return probeOutputs(c.files, inputs[0], append(slices.Clone(inputs[1:]), c.policy)...)
}

// take saves the certificate of a verdict, and prints it or keeps it for the JSON.
func (c *checking) take(ctx context.Context, v rmdp.Verdict) error {
	if errors.Is(v.Err, context.Canceled) {
		return v.Err
	}
	for _, warning := range v.Warnings {
		c.warn(warning)
	}
	r := c.verdictOf(v)
	if v.Certificate != nil {
		r.Certificate = c.files[len(c.result.Results)].path
		if err := (outputFile{"certificate", r.Certificate, v.Certificate.Write}).save(ctx, c.app); err != nil {
			return err
		}
	}
	c.result.Results = append(c.result.Results, r)
	if c.json {
		return nil
	}
	c.print(v, r)
	return c.out.Flush()
}

// finish prints the JSON, and says on standard error why the exit code is not 0.
func (c *checking) finish() error {
	for i, r := range c.result.Results {
		why, _, _ := strings.Cut(r.Error, "\n")
		if r.Unsupported != "" {
			why = "not supported: " + r.Unsupported
		}
		if why != "" && (c.json || !c.onScreen) {
			c.warn(fmt.Sprintf("property %d: %s", i+1, why))
		}
	}
	if c.json {
		return report(c.app, c.result, c.code)
	}
	return orStatus(nil, c.code)
}
