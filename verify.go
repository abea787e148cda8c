package rmdp

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

var errNoCertificate = fault.New("there is no certificate", "give one from certificate.Read, or from a result")

// Verify returns a sentence that says what a certificate proves about a model.
// If it proves nothing, the error wraps [certificate.ErrInvalid].
//
// It first applies the flags that the certificate records and the model lacks,
// and the sentence names them. They may change the discount, the sets and the
// question: to check a certificate against the model as it is, use [certificate.Check].
// Flags that act while a file is read need [VerifyFile].
func Verify(ctx context.Context, m *model.Model, c *certificate.Certificate) (claim string, err error) {
	if c == nil || flat.Of(m) == nil {
		return "", cmp.Or(flat.Of(m).Check(), errNoCertificate)
	}
	var refusal error
	shaped, unread := shape(m, c.Flags)
	if shaped != nil {
		claim, refusal = certificate.Check(ctx, shaped, c)
		if !errors.Is(refusal, certificate.ErrInvalid) {
			return claim, refusal
		}
	}
	// The flags may have been applied already, to a model that was then written out.
	claim, err = certificate.Check(ctx, m, c)
	if !errors.Is(err, certificate.ErrInvalid) {
		return claim, err
	}
	err = cmp.Or(refusal, err)
	if unread != "" {
		err = fmt.Errorf("%w (it was made with %s, which VerifyFile can apply)", err, fault.Reword(unread))
	}
	return "", err
}

// shape returns the model under the recorded flags that it lacks, or nil if
// none can be applied; and spells those that are left for a reader.
func shape(m *model.Model, recorded model.Flags) (shaped *model.Model, unread string) {
	core := flat.Of(m)
	flags, _ := flat.Overlay(flat.Flags(recorded), core.Flags) // a conflict is for the checker to report
	if flat.Spell(flags) == flat.Spell(core.Flags) {
		return nil, ""
	}
	if core.Flags.HasPolicy() {
		flags.Policy, flags.Lots, flags.Schedule = nil, nil, nil
	}
	flags, reading := core.SplitReading(flags)
	shaped, err := m.With(model.Flags(flags))
	if err != nil {
		reading.Target = flags.Target // it may be a label
	}
	if all, _ := flat.Overlay(reading, core.Flags); flat.Spell(all) == flat.Spell(core.Flags) {
		return shaped, ""
	}
	return shaped, flat.Spell(reading)
}

// VerifyFile is [Verify] for a model in a file, which it reads with all the
// certificate's flags, as the command rmdp verify does. The given flags go over
// those; a certificate that disagrees with one is invalid. The warnings are the reader's.
//
// A file that was converted from the certificate's has no use for the flags that chose what to read,
// or that named the question. Those are left out if that gives the certificate's digest, with a warning.
func VerifyFile(ctx context.Context, path string, c *certificate.Certificate, given model.Flags) (claim string, warnings []string, err error) {
	if c == nil {
		return "", nil, errNoCertificate
	}
	m, warnings, err := flat.FindRecorded(ctx, (*flat.Flags)(&c.Flags).Readings(), c.Model, func(recorded flat.Flags) (*flat.Model, []string, error) {
		flags, _ := flat.Overlay(recorded, flat.Flags(given))
		m, warnings, err := format.ReadFile(ctx, path, model.Flags(flags))
		return flat.Of(m), warnings, err
	})
	if err != nil {
		return "", warnings, err
	}
	claim, err = certificate.Check(ctx, flat.Wrap[model.Model](m), c)
	return claim, warnings, err
}
