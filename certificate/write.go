package certificate

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
)

// Write writes the certificate as JSON, with a line for each witness and each bound by name.
// It fails if [Read] would refuse the result for its size.
func (c *Certificate) Write(ctx context.Context, w io.Writer) error {
	switch {
	case c == nil:
		return errNoCertificate
	case w == nil:
		return fault.New("there is no writer", "give one, such as os.Stdout")
	}
	head := Certificate{Format: c.Format, Model: c.Model, Flags: c.Flags, State: c.State, Relation: c.Relation, Threshold: c.Threshold, Answer: c.Answer}
	start, err := json.Marshal(&head, json.Deterministic(true), jsontext.WithIndent(" "))
	if err != nil {
		return err
	}
	out := &listWriter{to: bufio.NewWriter(w)}
	// A key at the top level is the only text that follows a line end and one space.
	header, _, _ := strings.Cut(string(start), "\n \"lower\":")
	out.put(header)
	out.step(ctx, c.level(len(c.Steps)))
	out.optional(ctx, c.ranks())
	out.total(ctx, "lower_total", &c.LowerTotal)
	out.total(ctx, "upper_total", &c.UpperTotal)
	if len(c.Steps) > 0 {
		out.put(",\n \"steps\": [{")
		for k := 0; k < len(c.Steps) && out.err == nil; k++ {
			if k > 0 {
				out.put("\n }, {")
			}
			out.step(ctx, &c.Steps[k])
		}
		out.put("\n }]")
	}
	out.put("\n}\n")
	return cmp.Or(out.err, out.to.Flush())
}

// listWriter writes the long members of a certificate, and keeps the first error.
type listWriter struct {
	to      *bufio.Writer
	written int
	err     error
}

func (l *listWriter) Write(p []byte) (int, error) {
	l.written += len(p)
	if l.written > maxBytes {
		l.err = errTooLarge
	}
	if l.err == nil {
		_, l.err = l.to.Write(p)
	}
	return len(p), l.err
}

func (l *listWriter) put(s string) { _, _ = l.Write([]byte(s)) } // the error is kept

func (l *listWriter) step(ctx context.Context, step *Step) {
	l.table(ctx, step.bounds(flat.Below))
	l.put(",")
	l.table(ctx, step.bounds(flat.Above))
	l.put(",")
	l.witnesses(ctx, "lower_witnesses", step.LowerWitnesses)
	l.put(",")
	l.witnesses(ctx, "upper_witnesses", step.UpperWitnesses)
}

func (l *listWriter) total(ctx context.Context, key string, t *Total) {
	if t.IsZero() {
		return
	}
	large, err := t.Large.MarshalText()
	l.err = cmp.Or(l.err, err)
	l.put(",\n \"" + key + "\": {\"large\": \"" + string(large) + "\"")
	for _, part := range t.tables() {
		l.optional(ctx, part)
	}
	l.put("}")
}

// optional writes a table that holds something, after a comma.
func (l *listWriter) optional(ctx context.Context, t table) {
	if t.stated() {
		l.put(",")
		l.table(ctx, t)
	}
}

func (l *listWriter) table(ctx context.Context, t table) {
	if t.list.IsZero() {
		l.numbers(ctx, t.key, *t.byName)
		return
	}
	text, err := t.list.MarshalJSON()
	l.err = cmp.Or(l.err, err, ctx.Err())
	l.put("\n \"" + t.key + "_list\": ")
	_, _ = l.Write(text) // the error is kept
}

func (l *listWriter) list(ctx context.Context, key, brackets string, n int, item func(i int) ([]byte, error)) {
	const block = 64
	failures := make([]error, parallel.Blocks(n, block))
	l.put("\n \"" + key + "\": " + brackets[:1])
	err := parallel.Write(ctx, l, n, block, func(out []byte, from, to int) []byte {
		for i := from; i < to; i++ {
			encoded, err := item(i)
			failures[from/block] = cmp.Or(failures[from/block], err)
			if i > 0 {
				out = append(out, ',')
			}
			out = append(append(out, "\n  "...), encoded...)
		}
		return out
	})
	l.put("\n " + brackets[1:])
	l.err = cmp.Or(l.err, err, cmp.Or(failures...))
}

func (l *listWriter) numbers(ctx context.Context, key string, byState map[string]Number) {
	names := slices.Sorted(maps.Keys(byState))
	l.list(ctx, key, "{}", len(names), func(i int) ([]byte, error) {
		name, errName := jsontext.AppendQuote(nil, names[i])
		number, err := byState[names[i]].MarshalText()
		return append(append(append(name, `: "`...), number...), '"'), cmp.Or(errName, err)
	})
}

func (l *listWriter) witnesses(ctx context.Context, key string, witnesses []Witness) {
	l.list(ctx, key, "[]", len(witnesses), func(i int) ([]byte, error) { return json.Marshal(&witnesses[i]) })
}
