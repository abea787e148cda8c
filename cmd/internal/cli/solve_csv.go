package cli

import (
	"context"
	"fmt"
	"io"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

// printLines prints a header, and the lines that a function appends for each state.
func (s *solving) printLines(ctx context.Context, w io.Writer, header string, lines func(out []byte, state int, name string) []byte) error {
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	return parallel.Write(ctx, w, s.m.States(), 64, func(out []byte, from, to int) []byte {
		for state := from; state < to; state++ {
			out = lines(out, state, text.Cell(s.m.Names.At(state)))
		}
		return out
	})
}

// printCSV prints a line for each action that the policy may take, or with Q-values for every action.
func (s *solving) printCSV(ctx context.Context, q [][]solver.QValue) error {
	header, columns, randomised := "idstate,idaction,", s.columns(), q != nil || s.result.DrawsLots()
	if randomised {
		header += "probability,"
	}
	header += columns[0] + "," + columns[1]
	if q != nil {
		header += ",q_" + columns[0] + ",q_" + columns[1]
	}
	return s.printLines(ctx, s.stdout(), header+"\n", func(out []byte, state int, name string) []byte {
		policy, values := s.result.Policy(state), s.inFull(boundsOf(s.result, state))
		switch {
		case q != nil:
			for _, x := range q[state] {
				worth := s.inFull(exact.SpanOf(x.Lower, x.Upper, x.Infinite))
				out = fmt.Appendf(out, "%s,%s,%s,%s,%s\n", name, text.Cell(x.Action), probabilityOf(policy, x.Action), values, worth)
			}
		case randomised:
			for _, taken := range policy {
				out = fmt.Appendf(out, "%s,%s,%s,%s\n", name, text.Cell(taken.Action), inDecimals(taken.P), values)
			}
		default:
			out = fmt.Appendf(out, "%s,%s,%s\n", name, text.Cell(policy[0].Action), values)
		}
		return out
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
		return exactCells(bounds.Lower)
	}
	return bounds.Lower.Decimal() + "," + bounds.Upper.Decimal()
}

func exactCells(value exact.Number) string {
	return value.Round(12, exact.Nearest).Text() + "," + value.String()
}

func (s *solving) printMovesCSV(ctx context.Context, moves [][]solver.Move) error {
	return s.printLines(ctx, s.stdout(), "idstate,idaction,idstateto,probability\n", func(out []byte, state int, name string) []byte {
		for _, move := range moves[state] {
			out = fmt.Appendf(out, "%s,%s,%s,%s\n", name, text.Cell(move.Action), text.Cell(s.m.Names.At(move.To)), inDecimals(move.P))
		}
		return out
	})
}

const traceHeader = "outer,inner,idstate,idaction,decimal,value\n"

func (s *solving) writeIteration(ctx context.Context, w io.Writer, it solver.Iteration) error {
	return s.printLines(ctx, w, "", func(out []byte, state int, name string) []byte {
		return fmt.Appendf(out, "%d,%d,%s,%s,%s\n", it.Outer, it.Inner, name, text.Cell(it.Actions[state]), exactCells(exact.FromRat(it.Values[state])))
	})
}
