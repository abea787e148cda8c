package rmdp_test

import (
	"context"
	"fmt"
	"log"

	"example.org/rmdp"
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
	// In this model with --norm 2 --threshold 30, the value of state "good" is at least 30: the answer is yes. <nil>
}
