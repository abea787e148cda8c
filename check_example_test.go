package rmdp_test

import (
	"context"
	"fmt"
	"log"

	"example.org/rmdp"
	"example.org/rmdp/model"
	"example.org/rmdp/model/format"
)

func ExampleCheck() {
	ctx := context.Background()
	m, _, err := format.ReadFile(ctx, "testdata/depot.prism", model.Flags{Const: "STOCK=5", Property: rmdp.AnyProperty})
	if err != nil {
		log.Fatal(err)
	}
	var properties rmdp.Properties
	if err := properties.Add(`"output": Rmax=? [ F "broken" ]; "doomed": P>=1 [ F "broken" ]`); err != nil {
		log.Fatal(err)
	}
	verdicts, err := rmdp.Check(ctx, m, &properties, rmdp.CheckOptions{Exact: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(verdicts[0].Name, verdicts[0].Lower, verdicts[1].Name, verdicts[1].Answer)
	// Output: output 20481685/62208 doomed yes
}
