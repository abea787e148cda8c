package cli

import (
	"context"
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"example.org/rmdp/internal/exact"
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
		cells := append(s.pair(state, s.result.Action(state)), s.cells(boundsOf(s.result, state))...)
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

// printMoves prints a line for each state and action in play. Unlike a table, it never cuts a distribution short.
func (s *solving) printMoves(ctx context.Context, moves [][]solver.Move) error {
	shown := len(moves)
	if s.onScreen && shown > screenRows+1 {
		shown = screenRows
	}
	header := []string{"state", "action"}
	widths := []int{len(header[0]), len(header[1])}
	for state := range shown {
		for _, move := range moves[state] {
			for j, cell := range s.pair(state, move.Action) {
				widths[j] = max(widths[j], min(utf8.RuneCountInString(s.brief(cell)), screenCells))
			}
		}
	}
	s.printf("\n%-*s  %-*s  nature's distribution", widths[0], header[0], widths[1], header[1])
	for state := range shown {
		for i, move := range moves[state] {
			if cells := s.pair(state, move.Action); i == 0 || move.Action != moves[state][i-1].Action {
				s.printf("\n%-*s  %-*s  ", widths[0], s.brief(cells[0]), widths[1], s.brief(cells[1]))
			} else {
				s.printf(", ")
			}
			s.printf("%s: %s", text.Visible(s.m.Names.At(move.To)), s.probability(move.P, move.P.RatString()))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	s.printf("\n")
	if shown < len(moves) {
		s.printf("... and %d more; --json or --csv gives them all, in full\n", len(moves)-shown)
	}
	return nil
}

// probability is exact, except for a long one on a terminal.
func (s *solving) probability(p *big.Rat, exactly string) string {
	if s.onScreen && len(exactly) > 12 {
		return "~" + rounded(p, 4, exact.Nearest)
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
		return []string{bounds.Lower.Round(12, exact.Nearest).Text(), bounds.Lower.String()}
	}
	return outward(bounds, s.digits)
}
