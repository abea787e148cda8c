package rmdp_test

import (
	"errors"
	"io"
	"testing"

	"example.org/rmdp"
	"example.org/rmdp/etr"
	"example.org/rmdp/model"
	"example.org/rmdp/reductions"
	"example.org/rmdp/rootsum"
	"example.org/rmdp/sensitivity"
)

func third[S, T any](_ S, _ T, err error) error { return err }

func TestWhatIsMissingIsAnErrorAndNoPanic(t *testing.T) {
	ctx, options := t.Context(), rmdp.Options{}
	proof := must(must(rmdp.Solve(ctx, pump(), options)).Certificate(ctx))
	errs := []error{
		failure(rmdp.Verify(ctx, pump(), nil)),
		third(rmdp.VerifyFile(ctx, "testdata/pump.yaml", nil, model.Flags{})),
		(*sensitivity.Curve)(nil).WriteSVG(io.Discard),
		must(etr.Encode(ctx, pump(), etr.Presolved)).Write(ctx, nil),
		(*etr.Formula)(nil).Write(ctx, io.Discard),
		failure(new(etr.Formula).Solve(ctx)),
		failure(etr.EncodeCertificate(ctx, pump(), nil)),
		failure(rootsum.Read(ctx, nil, "in.txt")),
		failure((*rootsum.Instance)(nil).Decide(ctx)),
		failure(reductions.Gadget(ctx, nil, reductions.GadgetOptions{})),
		failure(reductions.ChangeRoot(ctx, nil, rootsum.Root{P: 2, Q: 1})),
	}
	for _, m := range []*model.Model{nil, {}} {
		errs = append(errs,
			failure(rmdp.Solve(ctx, m, options)), failure(rmdp.SolveExact(ctx, m, options)), failure(rmdp.Decide(ctx, m, options)),
			third(rmdp.CrossCheck(ctx, m, options)), failure(rmdp.Verify(ctx, m, proof)), failure(sensitivity.Sweep(ctx, m, sensitivity.Options{})),
			failure(etr.EncodeCertificate(ctx, m, proof)), failure(reductions.Batch(m, nil)), reductions.CheckBatch(m))
	}
	for i, err := range errs {
		if !errors.Is(err, rmdp.ErrInput) {
			t.Errorf("call %d: %v", i, err)
		}
	}
}
