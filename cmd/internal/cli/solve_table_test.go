package cli

import (
	"bufio"
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/sample"
	"example.org/rmdp/solver"
)

func TestATerminalGetsWholeDistributions(t *testing.T) {
	var next, states []string
	for i := range 10 {
		next, states = append(next, fmt.Sprintf("successor%d: 0.1", i)), append(states, fmt.Sprintf("successor%d: {next: {s: 1}}", i))
	}
	m := sample.YAML(t, "{discount: 0.5, states: {s: {next: {"+strings.Join(next, ", ")+"}}, "+strings.Join(states, ", ")+"}}")
	result, err := solver.Solve(t.Context(), m, solver.Options{})
	sample.Must(t, err)
	var out strings.Builder
	s := &solving{modelInput: &modelInput{app: &app{out: bufio.NewWriter(&out), onScreen: true}, m: flat.Of(m)}, worstCase: true, result: result, digits: 12}
	sample.Must(t, s.print(t.Context()))
	sample.Must(t, s.out.Flush())
	if !strings.Contains(out.String(), "successor8: 1/10, successor9: 1/10\n") {
		t.Errorf("got\n%s", &out)
	}
}
