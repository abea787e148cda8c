package cli

import (
	"math/big"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
)

// Flags that several commands take are read here. Package flat reads those of a model, and lists of names.

var errCSVAndJSON = fault.New("--csv cannot go with --json", "keep one")

func certificateFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("certificate", "", "write a proof to `FILE`, for rmdp verify")
}

// parseEpsilon reads --epsilon, and returns with it how many digits show bounds of that width.
func parseEpsilon(text string) (epsilon *big.Rat, digits int, err error) {
	x, err := fault.Number("--epsilon", text)
	switch {
	case err != nil:
		return nil, 0, err
	case x.Sign() <= 0:
		return nil, 0, fault.New("--epsilon must be above 0", "use a width such as 1e-9")
	}
	return x.Rat(), 4 - exact.Digits(x.Log2()), nil
}

// checkPlot refuses a --plot whose name promises another kind of image.
func checkPlot(path string) error {
	otherImages := strings.Fields(".bmp .eps .gif .jpeg .jpg .pdf .png .ps .svgz .tif .tiff .webp")
	if slices.Contains(otherImages, strings.ToLower(filepath.Ext(path))) {
		return fault.New("the plot is SVG, and cannot be "+fault.Quote(path), "give --plot a name that ends in .svg")
	}
	return nil
}
