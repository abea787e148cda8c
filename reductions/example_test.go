package reductions_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"example.org/rmdp/reductions"
	"example.org/rmdp/rootsum"
)

// Is √2 ≥ 1? Since 2·2 = 2², the term needs one pair of absorbing states.
func ExampleGadget() {
	x := &rootsum.Instance{Root: rootsum.Root{P: 2, Q: 1}, Threshold: big.NewInt(1), Terms: []*big.Int{big.NewInt(2)}}
	m, err := reductions.Gadget(context.Background(), x, reductions.GadgetOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.States(), m.Threshold())
	// Output: [start term1 term1.plus1 term1.minus1] 1/4
}
