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
	"example.org/rmdp/model"
)

type checking struct {
	*modelInput
	texts        []string
	epsilon      string
	certificates string

	options    rmdp.CheckOptions
	properties rmdp.Properties
	digits     int          // of a printed bound
	files      []outputFile // for each property
	result     checked
	code       status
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
		PreRunE: c.prepare,
	}
	cmd.Flags().StringArrayVar(&c.texts, "property", nil, "answer the property `TEXT`, as in 'Pmax=? [ F \"goal\" ]'; may be repeated")
	cmd.Flags().StringVar(&c.epsilon, "epsilon", "1e-6", "prove upper - lower <= `E` * |value|")
	cmd.Flags().BoolVar(&c.options.Exact, "exact", false, "find exact values")
	cmd.Flags().StringVar(&c.certificates, "certificates", "", "write a proof of each answer into `DIR`, as NAME.json, or by its place as 1.json, for rmdp verify")
	a.jsonFlag(cmd)
	c.modelInput = a.modelFlags(cmd)
	for _, name := range []string{"target", "avoid", "until", "horizon", "final", "threshold", "minimize"} {
		cmd.Flags().Lookup(name).Hidden = true // a property sets these
	}
	return c.withModel(c.run)
}

func (c *checking) prepare(cmd *cobra.Command, args []string) error {
	width, digits, err := parseEpsilon(c.epsilon)
	inputs := append([]string{c.policy}, args...)
	switch {
	case err != nil:
		return err
	case len(args) == 1 && len(c.texts) == 0:
		return fault.New("there are no properties", `give a file of them after the model, or --property 'Pmax=? [ F "goal" ]'`)
	case slices.Contains(inputs[slices.Index(inputs, "-")+1:], "-"):
		return fault.New("two inputs cannot both come from standard input", "put one of them in a file")
	}
	c.flags.Property, c.digits = rmdp.AnyProperty, max(6, digits)
	c.options.Epsilon = width.Mul(width, big.NewRat(9, 10)) // a little of the width is kept for rounding the bounds outward
	c.options.Certificates, c.options.Progress, c.options.Each = c.certificates != "", c.progress, c.take
	if len(args) == 2 {
		_, err = readFrom(cmd.Context(), args[1], func(ctx context.Context, r io.Reader, name string) (struct{}, error) {
			return struct{}{}, c.properties.Read(ctx, r, name)
		})
	}
	for _, text := range c.texts {
		err = cmp.Or(err, c.properties.Add(text))
	}
	if err != nil || c.certificates == "" {
		return err
	}
	return c.nameCertificates(args)
}

// nameCertificates makes the folder, and refuses before the work a file that cannot be written there.
func (c *checking) nameCertificates(operands []string) error {
	for i, name := range c.properties.Names() {
		name = cmp.Or(name, strconv.Itoa(i+1))
		if strings.ContainsAny(name, `/\`) || !filepath.IsLocal(name+".json") {
			return fault.New("the name "+fault.Quote(name)+" of a property cannot be that of a file", "rename the property")
		}
		c.files = append(c.files, outputFile{what: "certificates", path: filepath.Join(c.certificates, name+".json")})
	}
	if err := os.MkdirAll(c.certificates, 0o777); err != nil {
		return fault.In(c.certificates, fault.System(err, fmt.Sprintf("the folder could not be made: %v", errors.Unwrap(err)), "give --certificates another"))
	}
	return c.probeOutputs(operands, c.files...)
}

// run answers the properties, and says on standard error why the exit code is not 0.
func (c *checking) run(ctx context.Context, m *model.Model) error {
	c.result = checked{States: c.m.States(), Choices: c.m.Rows(), Transitions: len(c.m.To)}
	c.m = nil // so that Check can free it before the last property is solved
	verdicts, err := rmdp.Check(ctx, m, &c.properties, c.options)
	partial := errors.Is(err, context.DeadlineExceeded) && len(verdicts) > 0
	if err != nil && !partial {
		return fault.In(c.path, err)
	}
	for i, r := range c.result.Results {
		why, _, _ := strings.Cut(r.Error, "\n")
		if r.Unsupported != "" {
			why = "not supported: " + r.Unsupported
		}
		if why != "" && (c.json || !c.onScreen) {
			c.warn(fmt.Sprintf("property %d: %s", i+1, why))
		}
	}
	return report(c.app, c.result, c.code)
}

// take saves the certificate of a verdict, and prints it or keeps it for the JSON.
func (c *checking) take(v rmdp.Verdict) error {
	if errors.Is(v.Err, context.Canceled) {
		return v.Err
	}
	c.warn(v.Warnings...)
	r := c.verdictOf(v)
	if v.Certificate != nil {
		r.Certificate = c.files[len(c.result.Results)].path
		if err := (outputFile{"certificate", r.Certificate, v.Certificate.Write}).save(c.cmd.Context(), c.app); err != nil {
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
