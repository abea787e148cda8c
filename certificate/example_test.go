package certificate_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"example.org/rmdp/certificate"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
	"example.org/rmdp/solver"
)

func ExampleCheck() {
	ctx := context.Background()
	m, _, err := format.Read(ctx, strings.NewReader("{discount: 1/2, states: {a: {cost: 1, next: {a: 1}}}}"), "loop.yaml", model.Flags{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Exact(ctx, m, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	c, err := result.Certificate(ctx)
	if err != nil {
		log.Fatal(err)
	}
	claim, _ := certificate.Check(ctx, m, c)
	fmt.Println(claim)

	c.Upper["a"] = certificate.Number{} // a forgery: the value is at most 0
	_, err = certificate.Check(ctx, m, c)
	fmt.Println(err)
	// Output:
	// In this model, the expected discounted cost from state "a" (discount 1/2) is 2, and every state has exactly its stated value.
	// invalid certificate: the upper bound fails at state "a": one step gives 1, which misses the bound 0 by 1
}
