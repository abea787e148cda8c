package rmdp_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp"
	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func read(t *testing.T, path string, flags model.Flags) *model.Model {
	t.Helper()
	m, _, err := format.ReadFile(t.Context(), path, flags)
	sample.Must(t, err)
	return m
}

func certify(t *testing.T, m *model.Model) *certificate.Certificate {
	t.Helper()
	result, err := rmdp.Solve(t.Context(), m, rmdp.Options{})
	sample.Must(t, err)
	c, err := result.Certificate(t.Context())
	sample.Must(t, err)
	return c
}

func TestVerifyAppliesTheFlags(t *testing.T) {
	const pump = "testdata/pump.yaml"
	policy := map[string]string{"good": "service", "worn": "run"}
	for _, flags := range []model.Flags{
		{Discount: "1/2", Norm: "2", Radius: "0.3", Nature: "best", State: "worn"},
		{Policy: policy, Radius: "0.3"},
		{Target: "failed", Minimize: true, Policy: policy},
		{Format: "yaml", Tolerance: "0.1", Radius: "0.3"},
		{Until: "failed", Discount: "1", Radius: "0.3"},
		{Horizon: "2", Final: map[string]string{"worn": "7"}, Radius: "0.3"},
		{Property: `Rmin=? [ C<=3 ]`, Discount: "1", Radius: "0.3"},
	} {
		m := read(t, pump, flags)
		c := certify(t, m)
		want, _, err := rmdp.VerifyFile(t.Context(), pump, c, model.Flags{})
		sample.Must(t, err)
		for name, subject := range map[string]*model.Model{
			"none of them": read(t, pump, model.Flags{Format: flags.Format, Tolerance: flags.Tolerance}),
			"some":         read(t, pump, model.Flags{Format: flags.Format, Tolerance: flags.Tolerance, Radius: flags.Radius, Policy: flags.Policy}),
			"all":          m,
		} {
			if claim, err := rmdp.Verify(t.Context(), subject, c); err != nil || claim != want {
				t.Errorf("%+v, with %s given: %s %v\nwant %s", flags, name, claim, err, want)
			}
		}
		if _, err := rmdp.Verify(t.Context(), sample.Build(t, m.Spec()), c); err != nil {
			t.Errorf("%+v, written into the model: %v", flags, err)
		}
		if _, err := certificate.Check(t.Context(), read(t, pump, model.Flags{}), c); !errors.Is(err, certificate.ErrInvalid) {
			t.Errorf("%+v change nothing: %v", flags, err)
		}
	}
}

func TestVerifyNeverOverridesAGivenFlag(t *testing.T) {
	const pump = "testdata/pump.yaml"
	c := certify(t, read(t, pump, model.Flags{Radius: "0.3", Norm: "2", Policy: map[string]string{"good": "service", "worn": "run"}}))
	for _, given := range []model.Flags{{Radius: "0.2"}, {Discount: "1/2"}, {Policy: map[string]string{"good": "run", "worn": "run"}}} {
		_, errModel := rmdp.Verify(t.Context(), read(t, pump, given), c)
		_, _, errFile := rmdp.VerifyFile(t.Context(), pump, c, given)
		if !errors.Is(errModel, certificate.ErrInvalid) || !errors.Is(errFile, certificate.ErrInvalid) {
			t.Errorf("with %+v: %v, and from the file %v", given, errModel, errFile)
		}
	}
}

func TestReadingFlagsNeedTheFile(t *testing.T) {
	const relay = "testdata/relay.drn"
	plain := read(t, relay, model.Flags{Discount: "0.9", Reward: "seconds"})
	c := certify(t, read(t, relay, model.Flags{Discount: "0.9", Reward: "seconds", Minimize: true}))
	if _, err := rmdp.Verify(t.Context(), plain, c); !errors.Is(err, certificate.ErrInvalid) || !strings.Contains(err.Error(), "VerifyFile") {
		t.Errorf("on a model that is read: %v", err)
	}
	if _, _, err := rmdp.VerifyFile(t.Context(), relay, c, model.Flags{}); err != nil {
		t.Errorf("on the file: %v", err)
	}
}

func TestACertificateHoldsForTheConvertedFile(t *testing.T) {
	for _, flags := range []model.Flags{
		{Target: "delivered"}, {Target: "delivered", Discount: "0.9", Minimize: true}, {Target: "delivered", Avoid: "2", Horizon: "3"},
		{Format: "drn", Reward: "euros", Discount: "0.9", Minimize: true},
	} {
		m := read(t, "testdata/relay.drn", flags)
		var text bytes.Buffer
		sample.Must(t, format.WriteYAML(t.Context(), &text, m))
		path := filepath.Join(t.TempDir(), "relay.yaml")
		sample.Must(t, os.WriteFile(path, text.Bytes(), 0o600))
		asked, err := m.With(model.Flags{Nature: "best"}) // which the file lacks
		sample.Must(t, err)
		claim, warnings, err := rmdp.VerifyFile(t.Context(), path, certify(t, asked), model.Flags{})
		if err != nil || !strings.Contains(claim, "--nature best") || strings.Contains(claim, "--target") || len(warnings) != 1 {
			t.Errorf("%+v: %s, %q, %v", flags, claim, warnings, err)
		}
		if _, _, err := rmdp.VerifyFile(t.Context(), path, certify(t, m), model.Flags{Nature: "best"}); err == nil {
			t.Errorf("%+v: the certificate holds for another nature", flags)
		}
	}
}
