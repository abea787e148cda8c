package solver_test

import (
	"context"
	"fmt"
	"log"

	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
	"example.org/rmdp/solver"
)

func ExampleExact() {
	ctx := context.Background()
	m, _, err := format.ReadFile(ctx, "../testdata/pump.yaml", model.Flags{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := solver.Exact(ctx, m, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for s, name := range m.States()[:2] {
		fmt.Println(name, result.Action(s), result.Value(s))
	}
	// Output:
	// good run 315785/11333
	// worn service 331685/11333
}
