package rmdp_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log"
	"math/big"
	"strings"

	"example.org/rmdp"
	"example.org/rmdp/certificate"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func Example() {
	ctx := context.Background()
	m, _, err := format.ReadFile(ctx, "testdata/pump.yaml", model.Flags{Norm: "2", Threshold: "30"})
	if err != nil {
		log.Fatal(err)
	}
	decision, err := rmdp.Decide(ctx, m, rmdp.Options{})
	if err != nil {
		log.Fatal(err)
	}
	proof, err := decision.Certificate(ctx)
	if err != nil {
		log.Fatal(err)
	}
	claim, err := rmdp.Verify(ctx, m, proof)
	fmt.Println(claim, err)
	// Output:
	// In this model with --norm 2 --threshold 30, the minimal expected discounted cost from state "good" (discount 0.9, worst-case nature) is at least 30: the answer is yes. <nil>
}

// must keeps the examples short. A program would handle the error.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func pump() *model.Model {
	m, _, err := format.ReadFile(context.Background(), "testdata/pump.yaml", model.Flags{})
	return must(m, err)
}

func ExampleSolve() {
	ctx := context.Background()
	m, warnings, err := format.ReadFile(ctx, "testdata/pump.yaml", model.Flags{Norm: "2"})
	if err != nil {
		log.Fatal(err)
	}
	for _, warning := range warnings {
		log.Print(warning)
	}
	result := must(rmdp.Solve(ctx, m, rmdp.Options{}))
	for s, name := range m.States() {
		lower, upper := result.Bounds(s)
		fmt.Printf("%s %q %s %s\n", name, result.Action(s), lower.FloatString(4), upper.FloatString(4))
	}
	// Output:
	// good "service" 30.0000 30.0000
	// worn "service" 31.1815 31.1815
	// failed "" 64.9535 64.9535
}

func Example_build() {
	r := big.NewRat
	m := must(model.New(model.Spec{
		Discount: r(1, 2),
		Ball:     model.Ball{Norm: 1, Radius: r(1, 5)},
		States: []model.State{
			{Name: "up", Actions: []model.Action{{Name: "run", Next: []model.Transition{{To: "up", P: r(9, 10)}, {To: "down", P: r(1, 10)}}}}},
			{Name: "down", Actions: []model.Action{{Payoff: r(3, 1), Next: []model.Transition{{To: "down", P: r(1, 1)}}}}},
		},
	}))
	result := must(rmdp.SolveExact(context.Background(), m, rmdp.Options{}))
	fmt.Println(result.Value(0).RatString(), result.Value(1).RatString())
	// Output: 1 6
}

func Example_readBack() {
	m := pump()
	for _, next := range m.State(1).Actions[0].Next {
		fmt.Println(next.To, next.P, next.Upper)
	}
	spec := m.Spec()
	spec.States[2].Actions[0].Payoff = big.NewRat(40, 1)
	dearer := must(model.New(spec))
	fmt.Println(dearer.Discount(), dearer.State(2).Actions[0].Payoff)
	// Output:
	// worn 1/2 4/5
	// failed 1/5 1/2
	// 9/10 40/1
}

func Example_target() {
	ctx := context.Background()
	wears := must(pump().With(model.Flags{Discount: "1", Target: "worn", Avoid: "failed"}))
	fmt.Println(must(rmdp.SolveExact(ctx, wears, rmdp.Options{})).Value(0))
	// Output: 3/4
}

func Example_total() {
	ctx := context.Background()
	for _, radius := range []string{"0.1", "1"} {
		repaired := must(pump().With(model.Flags{Discount: "1", Until: "good", Radius: radius}))
		result := must(rmdp.SolveExact(ctx, repaired, rmdp.Options{}))
		fmt.Println(result.Value(2), result.Infinite(2))
	}
	// Output:
	// 400/9 {0 0}
	// <nil> {1 1}
}

func Example_sets() {
	ctx, r := context.Background(), big.NewRat
	lose := model.State{Name: "lose", Actions: []model.Action{{Next: []model.Transition{{To: "lose", P: r(1, 1)}}}}}
	win := model.State{Name: "win", Actions: []model.Action{{Next: []model.Transition{{To: "win", P: r(1, 1)}}}}}
	odds := func(p, weight *big.Rat) []model.Transition {
		return []model.Transition{{To: "win", P: p, Weight: weight}, {To: "lose", P: new(big.Rat).Sub(r(1, 1), p)}}
	}
	value := func(shared bool, actions ...model.Action) string {
		m := must(model.New(model.Spec{
			Target: []string{"win"}, Horizon: new(1), Ball: model.Ball{Radius: r(2, 5)}, Shared: shared,
			States: []model.State{{Name: "start", Actions: actions}, win, lose},
		}))
		return must(rmdp.Solve(ctx, m, rmdp.Options{})).Value(0).FloatString(3)
	}
	left, right := model.Action{Name: "left", Next: odds(r(4, 5), nil)}, model.Action{Name: "right", Next: odds(r(4, 5), nil)}
	fmt.Println("a ball each:", value(false, left, right))
	fmt.Println("a shared ball:", value(true, left, right))
	fmt.Println("a weight:", value(false, model.Action{Next: odds(r(4, 5), r(7, 1))}))
	fmt.Println("scenarios:", value(false, model.Action{Scenarios: [][]model.Transition{odds(r(4, 5), nil), odds(r(1, 2), nil)}}))
	// Output:
	// a ball each: 0.600
	// a shared ball: 0.700
	// a weight: 0.750
	// scenarios: 0.500
}

func ExampleVerifyFile() {
	ctx := context.Background()
	asked := must(pump().With(model.Flags{Radius: "0.2", Threshold: "30"}))
	decision := must(rmdp.Decide(ctx, asked, rmdp.Options{}))
	var file bytes.Buffer
	if err := must(decision.Certificate(ctx)).Write(ctx, &file); err != nil {
		log.Fatal(err)
	}

	proof := must(certificate.Read(ctx, &file, "proof.json"))
	claim, _, err := rmdp.VerifyFile(ctx, "testdata/pump.yaml", proof, model.Flags{})
	fmt.Println(claim, err)
	// Output:
	// In this model with --radius 0.2 --threshold 30, the minimal expected discounted cost from state "good" (discount 0.9, worst-case nature) is at least 30: the answer is yes. <nil>
}

func ExampleFault() {
	text := "discount: 0.9\nstates:\n  a: {next: {a: 0.9}}\n"
	_, _, err := format.Read(context.Background(), strings.NewReader(text), "a.yaml", model.Flags{})
	if fault, ok := errors.AsType[rmdp.Fault](err); ok && errors.Is(err, rmdp.ErrInput) {
		fmt.Println(fault.Position())
		_, remedy := fault.Explain()
		fmt.Println(remedy)
	}
	// Output:
	// a.yaml 3
	// correct them, or raise Flags.Tolerance to 0.1 to have the row divided by its sum
}
