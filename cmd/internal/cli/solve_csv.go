package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

// addLine adds a line for a state: its name, some cells, and its variables.
type addLine func(cells ...string)

// printByState prints a header and the lines that a function adds for each state, with a last column for each of its variables.
func (s *solving) printByState(ctx context.Context, header []string, lines func(state int, add addLine)) error {
	vars := s.m.Names.Variables()
	for i := 0; vars != nil && i < len(vars.Names); i++ {
		name := text.Cell(vars.Names[i])
		for slices.Contains(header, name) {
			name += "_"
		}
		header = append(header, name)
	}
	s.printf("%s\n", strings.Join(header, ","))
	return parallel.Write(ctx, s.stdout(), s.m.States(), 64, func(out []byte, from, to int) []byte {
		state := from
		add := func(cells ...string) {
			out = append(out, text.Cell(s.m.Names.At(state))...)
			for _, cell := range cells {
				out = append(append(out, ','), cell...)
			}
			for i := 0; vars != nil && i < len(vars.Names); i++ {
				out = append(append(out, ','), variableCell(vars.Text(state, i))...)
			}
			out = append(out, '\n')
		}
		for ; state < to; state++ {
			lines(state, add)
		}
		return out
	})
}

// variableCell leaves a number as it is, so that a spreadsheet calculates with it.
func variableCell(value string) string {
	if _, err := exact.ParseUpTo(value, 1000); err == nil {
		return value
	}
	return text.Cell(value)
}

// printCSV prints a line for each action that the policy may take, or with Q-values for every action.
func (s *solving) printCSV(ctx context.Context, q [][]solver.QValue) error {
	header, columns := []string{"idstate", "idaction"}, s.columns()
	randomised := q != nil || s.result.DrawsLots()
	if randomised {
		header = append(header, "probability")
	}
	header = append(header, columns...)
	if q != nil {
		header = append(header, "q_"+columns[0], "q_"+columns[1])
	}
	return s.printByState(ctx, header, func(state int, add addLine) {
		policy, values := s.result.Policy(state), s.inFull(solution.Bounds(s.result, state))
		switch {
		case q != nil:
			for _, x := range q[state] {
				add(text.Cell(x.Action), probabilityOf(policy, x.Action), values, s.inFull(exact.SpanOf(x.Lower, x.Upper, x.Infinite)))
			}
		case randomised:
			for _, taken := range policy {
				add(text.Cell(taken.Action), inDecimals(taken.P), values)
			}
		default:
			add(text.Cell(policy[0].Action), values)
		}
	})
}

func probabilityOf(policy []solver.Lot, action string) string {
	if i := slices.IndexFunc(policy, func(taken solver.Lot) bool { return taken.Action == action }); i >= 0 {
		return inDecimals(policy[i].P)
	}
	return "0"
}

// inFull writes the two cells of a value with every digit, so that the width of its bounds is still within epsilon.
func (s *solving) inFull(bounds exact.Span) string {
	if s.result.Exact() {
		return strings.Join(exactCells(bounds.Lower), ",")
	}
	return bounds.Lower.Decimal() + "," + bounds.Upper.Decimal()
}

func (s *solving) printMovesCSV(ctx context.Context, moves [][]solver.Move) error {
	return s.printByState(ctx, []string{"idstate", "idaction", "idstateto", "probability"}, func(state int, add addLine) {
		for _, move := range moves[state] {
			add(text.Cell(move.Action), text.Cell(s.m.Names.At(move.To)), inDecimals(move.P))
		}
	})
}

const traceHeader = "outer,inner,idstate,idaction,decimal,value\n"

func (s *solving) writeIteration(ctx context.Context, w io.Writer, it solver.Iteration) error {
	return parallel.Write(ctx, w, s.m.States(), 64, func(out []byte, from, to int) []byte {
		for state := from; state < to; state++ {
			name, action, value := text.Cell(s.m.Names.At(state)), text.Cell(it.Actions[state]), exactCells(exact.FromRat(it.Values[state]))
			out = fmt.Appendf(out, "%d,%d,%s,%s,%s,%s\n", it.Outer, it.Inner, name, action, value[0], value[1])
		}
		return out
	})
}
