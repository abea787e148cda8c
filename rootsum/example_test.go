package rootsum_test

import (
	"context"
	"fmt"
	"log"
	"math/big"

	"example.org/rmdp/rootsum"
)

func ExampleInstance_Decide() {
	x := rootsum.Instance{
		Root:      rootsum.Root{P: 2, Q: 1},
		Threshold: big.NewInt(531),
		Terms:     []*big.Int{big.NewInt(11075), big.NewInt(27187), big.NewInt(68057)},
	}
	d, err := x.Decide(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Yes, d.Upper.FloatString(16))
	// Output: false 530.9999999999999987
}
