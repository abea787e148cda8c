package cli

import (
	"context"
	"math/big"
	"slices"
	"strings"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/solution"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/solver"
)

func (s *solving) printTables(ctx context.Context, details solver.Details) error {
	const whole = "--json or --csv"
	header, randomised := append([]string{"state", "action"}, s.columns()...), s.result.DrawsLots()
	if randomised {
		header = append(header, "policy")
	}
	err := s.table(ctx, header, s.m.States(), whole, func(state int) []string {
		cells := append(s.pair(state, s.result.Action(state)), s.cells(solution.Bounds(s.result, state))...)
		if !randomised {
			return cells
		}
		var parts []string
		for _, taken := range s.result.Policy(state) {
			parts = append(parts, actionName(taken.Action)+": "+s.probability(taken.P, inDecimals(taken.P)))
		}
		return append(cells, strings.Join(parts, ", "))
	})
	if err == nil && details.QValues != nil {
		s.printf("\n")
		header = []string{"state", "action", "Q " + s.columns()[0], "Q " + s.columns()[1]}
		err = s.table(ctx, header, s.m.Rows(), whole, func(row int) []string {
			state, _ := slices.BinarySearch(s.m.FirstRow[1:], int32(row+1))
			q := details.QValues[state][row-int(s.m.FirstRow[state])]
			return append(s.pair(state, q.Action), s.cells(exact.SpanOf(q.Lower, q.Upper, q.Infinite))...)
		})
	}
	if err == nil && details.WorstCase != nil {
		err = s.printMoves(ctx, details.WorstCase)
	}
	return err
}

// printMoves prints a line for each state and action in play.
func (s *solving) printMoves(ctx context.Context, moves [][]solver.Move) error {
	type line struct{ state, first int32 }
	var lines []line
	for state, own := range moves {
		for i := range own {
			if i == 0 || own[i].Action != own[i-1].Action {
				lines = append(lines, line{int32(state), int32(i)})
			}
		}
	}
	s.printf("\n")
	return s.table(ctx, []string{"state", "action", distributionColumn}, len(lines), "--json or --csv", func(i int) []string {
		own := moves[lines[i].state][lines[i].first:]
		var parts []string
		for j := 0; j < len(own) && own[j].Action == own[0].Action; j++ {
			parts = append(parts, text.Visible(s.m.Names.At(own[j].To))+": "+s.probability(own[j].P, own[j].P.RatString()))
		}
		return append(s.pair(int(lines[i].state), own[0].Action), strings.Join(parts, ", "))
	})
}

// probability is exact, except for a long one on a terminal.
func (s *solving) probability(p *big.Rat, exactly string) string {
	if s.onScreen && len(exactly) > 12 {
		return "~" + rounded(p, 4)
	}
	return exactly
}

func (s *solving) pair(state int, action string) []string {
	return []string{text.Visible(s.m.Names.At(state)), actionName(action)}
}

func actionName(name string) string {
	if name == "" {
		return "-"
	}
	return text.Visible(name)
}

// columns names what cells returns.
func (s *solving) columns() []string {
	if s.result.Exact() {
		return []string{"decimal", "value"}
	}
	return []string{"lower", "upper"}
}

// cells returns two bounds, or the decimal and the exact value.
func (s *solving) cells(bounds exact.Span) []string {
	if s.result.Exact() {
		return exactCells(bounds.Lower)
	}
	return outward(bounds, s.digits)
}

func exactCells(value exact.Number) []string {
	return []string{value.Round(12, exact.Nearest).Text(), value.String()}
}
