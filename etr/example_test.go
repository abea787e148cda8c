package etr_test

import (
	"context"
	"fmt"
	"log"

	"example.org/rmdp/etr"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func ExampleEncode() {
	ctx := context.Background()
	m, _, err := format.ReadFile(ctx, "../testdata/pump.yaml", model.Flags{Threshold: "27"})
	if err != nil {
		log.Fatal(err)
	}
	formula, err := etr.Encode(ctx, m, etr.Presolved)
	if err != nil {
		log.Fatal(err)
	}
	outcome, err := formula.Solve(ctx)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(outcome.Satisfiable, outcome.Values[0].State, outcome.Values[0].Exact)
	// Output: true good 315785/11333
}
