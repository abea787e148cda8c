package solver

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/big"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Details are what a result's JSON may have beside its values and policy. Each is nil, or what the method of its name returned.
type Details struct {
	WorstCase [][]Move
	QValues   [][]QValue
}

// MarshalJSON returns what rmdp solve --json prints.
func (r Result) MarshalJSON() ([]byte, error) {
	if r.s == nil {
		return []byte("null"), nil
	}
	var out bytes.Buffer
	err := r.WriteJSON(context.Background(), &out, nil)
	return out.Bytes(), err
}

// WriteJSON writes the result as rmdp solve --json does, with a line for each
// state. worstCase is nil, or what WorstCase returned.
func (r *Result) WriteJSON(ctx context.Context, w io.Writer, worstCase [][]Move) error {
	return r.WriteDetailedJSON(ctx, w, Details{WorstCase: worstCase})
}

// WriteDetailedJSON is [Result.WriteJSON] with what --worst-case and --q-values add.
func (r *Result) WriteDetailedJSON(ctx context.Context, w io.Writer, details Details) error {
	if err := r.writable(w); err != nil {
		return err
	}
	m, randomised := r.s.M, r.DrawsLots()
	head := fmt.Appendf(nil, `{"initial": %s, "exact": %t, `, quoted(nil, m.Names.At(m.Initial)), r.s.Exact)
	question, horizon := m.Question(), "null"
	if question.Horizon != nil {
		horizon = strconv.Itoa(*question.Horizon)
	}
	head = fmt.Appendf(head, `"objective": "%s", "discount": "%s", "horizon": %s, `, question.Objective, question.Discount, horizon)
	if r.Why() != "" {
		head = fmt.Appendf(head, `"why": %s, `, quoted(nil, r.Why()))
	}
	block := 2048
	if r.s.Exact {
		head = fmt.Appendf(head, `"iterations": {"outer": %d, "inner": %d}, `, r.s.Outer, r.s.Inner)
		block = 32
	}
	if m.Threshold != nil && m.Relation != flat.AtLeast {
		head = fmt.Appendf(head, `"relation": "%v", `, m.Relation)
	}
	if m.Threshold != nil {
		head = fmt.Appendf(head, `"threshold": "%v", "answer": "%s", `, m.Threshold, r.Answer())
	}
	if _, err := w.Write(append(head, `"states": [`...)); err != nil {
		return err
	}
	err := parallel.Write(ctx, w, m.States(), block, func(out []byte, from, to int) []byte {
		p := printer{Result: r, out: out, randomised: randomised}
		for s := from; s < to; s++ {
			p.state(s, details)
		}
		return p.out
	})
	if err == nil {
		_, err = io.WriteString(w, "\n]}\n")
	}
	return err
}

// printer writes the JSON of some states.
type printer struct {
	*Result
	out        []byte
	randomised bool
	fractions  exact.Printer
}

func (p *printer) text(text string) { p.out = append(p.out, text...) }

// key writes the i-th key of an object.
func (p *printer) key(i int, name string) {
	if i > 0 {
		p.text(", ")
	}
	p.out = append(quoted(p.out, name), ": "...)
}

func (p *printer) state(s int, details Details) {
	m, choice := p.s.M, p.choice(s)
	if s > 0 {
		p.text(",")
	}
	p.out = quoted(append(p.out, "\n {\"name\": "...), m.Names.At(s))
	p.out = quoted(append(p.out, `, "action": `...), m.Action(int(choice.Row)))
	if p.randomised {
		p.text(`, "policy": {`)
		for i, d := range choice.Drawn() {
			p.key(i, m.Action(d.Row))
			p.out = append(d.P.AppendText(append(p.out, '"')), '"')
		}
		p.text("}")
	}
	p.text(", ")
	p.bounds(p.s.OwnBounds(s))
	if s < len(details.QValues) {
		p.text(`, "q": {`)
		for i, q := range details.QValues[s] {
			p.key(i, q.Action)
			lower, upper := imported(q.Lower, q.Infinite.Lower), imported(q.Upper, q.Infinite.Upper)
			if p.s.Exact && q.Infinite.Lower == q.Infinite.Upper {
				p.out = append(p.fractions.Append(append(p.out, `{"value": "`...), lower), `"}`...)
			} else {
				p.out = fmt.Appendf(p.out, `{"lower": "%s", "upper": "%s"}`, lower.Decimal(), upper.Decimal())
			}
		}
		p.text("}")
	}
	if s < len(details.WorstCase) {
		p.text(`, "worst_case": `)
		p.moves(details.WorstCase[s], m.Action(int(choice.Row)))
	}
	if s < len(details.WorstCase) && p.randomised {
		p.text(`, "worst_cases": {`)
		for i, d := range choice.Drawn() {
			p.key(i, m.Action(d.Row))
			p.moves(details.WorstCase[s], m.Action(d.Row))
		}
		p.text("}")
	}
	p.text("}")
}

func (p *printer) bounds(lower, upper exact.Number) {
	if p.s.Exact {
		p.out = append(p.fractions.Append(append(p.out, `"value": "`...), lower), '"')
		return
	}
	p.out = lower.AppendText(append(p.out, `"lower": "`...))
	p.out = append(upper.AppendText(append(p.out, `", "upper": "`...)), '"')
}

// moves writes the distribution under one action.
func (p *printer) moves(moves []Move, action string) {
	p.text("{")
	written := 0
	for _, move := range moves {
		if move.Action == action || !p.randomised {
			p.key(written, p.s.M.Names.At(move.To))
			p.text(`"` + move.P.RatString() + `"`)
			written++
		}
	}
	p.text("}")
}

func quoted(out []byte, name string) []byte {
	out, _ = jsontext.AppendQuote(out, name) // a model's names are valid UTF-8
	return out
}

func imported(bound *big.Rat, infinity int) exact.Number {
	if infinity != 0 {
		return exact.Inf(infinity)
	}
	return exact.FromRat(bound)
}
