package certificate

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/internal/text"
)

// These limits keep the work of a check in step with the size of the file.
const (
	maxBytes  = 1 << 30
	maxDigits = 10_000_000
	maxImply  = 1000 // digits that an exponent may add to a number's text
)

var errTooLarge = fault.New("the certificate is past the limit of 1 GiB, or a number in it past 10^7 digits",
	"bounds from plain solve, or a proof from decide, are far smaller than exact values")

// Read reads a certificate without judging it. The name is used in messages.
func Read(ctx context.Context, r io.Reader, name string) (*Certificate, error) {
	content, err := text.Read(ctx, r, text.Limit{Bytes: maxBytes, Past: errTooLarge})
	if err != nil {
		return nil, fault.In(name, err)
	}
	c, err := withRoom(content)
	if err != nil {
		return nil, fault.In(name, err)
	}
	err = json.UnmarshalRead(text.Cancellable(ctx, strings.NewReader(content)), c, json.RejectUnknownMembers(true))
	worded, isWorded := errors.AsType[*fault.Error](err)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case c.Format != Format && (err == nil || c.Format != ""):
		err = fault.New("the certificate's format is "+fault.Quote(c.Format)+", not "+Format, "make it with --certificate, or check it with the rmdp that wrote it")
	case isWorded:
		err = worded
	case err != nil:
		err = text.JSONFault(content, err, "a certificate", "make it again with rmdp solve or rmdp decide and --certificate")
	}
	if err != nil {
		return nil, fault.In(name, err)
	}
	return c, nil
}

// withRoom returns a blank certificate with room for the witnesses in a text, because growing the lists would take as long as checking them.
func withRoom(content string) (*Certificate, error) {
	const shortest = 16 // bytes that a witness takes at least
	before, after, _ := strings.Cut(content, `"upper_witnesses"`)
	lower, upper := strings.Count(before, "{"), strings.Count(after, "{")
	if lower+upper > max(1<<20, len(content)/shortest) {
		return nil, fault.New("the file holds more objects than a certificate of its size can", "make the certificate again")
	}
	return &Certificate{LowerWitnesses: make([]Witness, 0, lower), UpperWitnesses: make([]Witness, 0, upper)}, nil
}

// UnmarshalText reads a number.
func (x *Number) UnmarshalText(data []byte) error {
	n, err := exact.ParseUpTo(string(data), min(len(data)+maxImply, maxDigits))
	if errors.Is(err, exact.ErrTooLong) {
		return fault.New("the number "+fault.Quote(string(data))+" is past the limit of 10^7 digits, or of 1000 implied by an exponent", "make the certificate again")
	} else if err != nil {
		return fault.New(fmt.Sprintf("the certificate's number %s %v", fault.Quote(string(data)), err), "make the certificate again")
	}
	*x = Number(n)
	return nil
}

// MarshalText writes a number exactly.
func (x Number) MarshalText() ([]byte, error) {
	n := exact.Number(x)
	out := n.AppendText(nil)
	if n.Bits() > maxImply && slices.Contains(out, 'e') {
		out = n.Append(out[:0])
	}
	if len(out) > maxDigits {
		return nil, errTooLarge
	}
	return out, nil
}

// IsZero reports whether the number is 0.
func (x Number) IsZero() bool { return exact.Number(x).IsZero() }

// Write writes the certificate as JSON, with a line for each bound and witness.
// It fails if [Read] would refuse the result for its size.
func (c *Certificate) Write(ctx context.Context, w io.Writer) error {
	head := *c
	head.Lower, head.Upper, head.LowerWitnesses, head.UpperWitnesses = nil, nil, nil, nil
	start, err := json.Marshal(&head, json.Deterministic(true), jsontext.WithIndent(" "))
	if err != nil {
		return err
	}
	out := &listWriter{to: bufio.NewWriter(w)}
	// A key at the top level is the only text that follows a line end and one space.
	header, _, _ := strings.Cut(string(start), ",\n \"lower\":")
	out.put(header)
	return cmp.Or(
		out.bounds(ctx, "lower", c.Lower), out.bounds(ctx, "upper", c.Upper),
		out.witnesses(ctx, "lower_witnesses", c.LowerWitnesses), out.witnesses(ctx, "upper_witnesses", c.UpperWitnesses),
		out.close())
}

// listWriter writes the long members of a certificate, and keeps the first error.
type listWriter struct {
	to      *bufio.Writer
	written int
	err     error
}

func (l *listWriter) Write(p []byte) (int, error) {
	if l.written += len(p); l.written > maxBytes {
		l.err = errTooLarge
	}
	if l.err == nil {
		_, l.err = l.to.Write(p)
	}
	return len(p), l.err
}

func (l *listWriter) put(s string) { _, _ = l.Write([]byte(s)) } // the error is kept

func (l *listWriter) close() error {
	l.put("\n}\n")
	return cmp.Or(l.err, l.to.Flush())
}

func (l *listWriter) list(ctx context.Context, key, brackets string, n int, item func(i int) ([]byte, error)) error {
	const block = 64
	failures := make([]error, parallel.Blocks(n, block))
	l.put(",\n \"" + key + "\": " + brackets[:1])
	err := parallel.Write(ctx, l, n, block, func(out []byte, from, to int) []byte {
		for i := from; i < to; i++ {
			encoded, err := item(i)
			if failures[from/block] = cmp.Or(failures[from/block], err); i > 0 {
				out = append(out, ',')
			}
			out = append(append(out, "\n  "...), encoded...)
		}
		return out
	})
	l.put("\n " + brackets[1:])
	return cmp.Or(err, cmp.Or(failures...))
}

func (l *listWriter) bounds(ctx context.Context, key string, bounds map[string]Number) error {
	names := slices.Sorted(maps.Keys(bounds))
	return l.list(ctx, key, "{}", len(names), func(i int) ([]byte, error) {
		name, errName := jsontext.AppendQuote(nil, names[i])
		bound, err := bounds[names[i]].MarshalText()
		return append(append(append(name, `: "`...), bound...), '"'), cmp.Or(errName, err)
	})
}

func (l *listWriter) witnesses(ctx context.Context, key string, witnesses []Witness) error {
	return l.list(ctx, key, "[]", len(witnesses), func(i int) ([]byte, error) { return json.Marshal(&witnesses[i]) })
}
