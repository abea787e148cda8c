package certificate

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/text"
)

// These limits keep the work of a check in step with the size of the file.
const (
	maxBytes  = 1 << 30
	maxDigits = 10_000_000
	maxImply  = 1000 // digits that an exponent may add to a number's text
)

var errTooLarge = fault.Limit("the certificate is past the limit of 1 GiB, or a number in it past 10^7 digits",
	"bounds from plain solve, or a proof from decide, are far smaller than exact values; with a horizon, the size grows with the steps")

const remake = "make it again with rmdp solve or rmdp decide and --certificate"

// Read reads a certificate without judging it. The name is used in messages.
func Read(ctx context.Context, r io.Reader, name string) (*Certificate, error) {
	content, err := text.Read(ctx, r, text.Limit{Bytes: maxBytes, Past: errTooLarge})
	if err != nil {
		return nil, fault.In(name, err)
	}
	c, err := presized(content)
	if err != nil {
		return nil, fault.In(name, err)
	}
	err = json.UnmarshalRead(text.Cancellable(ctx, strings.NewReader(content)), c, json.RejectUnknownMembers(true))
	worded, isWorded := errors.AsType[*fault.Error](err)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case c.version() == 0 && (err == nil || c.Format != ""):
		err = fault.New("the certificate's format is "+fault.Quote(c.Format)+", not "+knownFormats,
			"make it with --certificate, or check it with the rmdp that wrote it")
	case isWorded:
		err = worded
	case err != nil:
		err = text.JSONFault(content, err, "a certificate", remake)
	default:
		err = cmp.Or(screen(ctx, content, c), c.Validate())
	}
	if err != nil {
		return nil, fault.In(name, err)
	}
	if len(c.Flags.Schedule) == 0 { // like any empty value, it is an absent one
		c.Flags.Schedule = nil
	}
	return c, nil
}

// presized returns a blank certificate with capacity for the witnesses in a text, because growing the lists would take as long as checking them.
func presized(content string) (*Certificate, error) {
	const (
		shortest = 16  // bytes of text that a witness takes at least
		witness  = 256 // bytes of memory that it takes, with its place in the check
		number   = 64  // and that a bound or an entry of a vector takes
		entry    = 16  // or a reference in a list
	)
	objects := strings.Count(content, "{")
	if objects > max(1<<20, len(content)/shortest) {
		return nil, fault.New("the file holds more objects than a certificate of its size can", remake)
	}
	entries := int64(strings.Count(content, `,`))
	numbers := min(entries, int64(strings.Count(content, `"`)/2))
	if err := memory.Need(int64(objects)*witness+numbers*number+(entries-numbers)*entry, "the certificate"); err != nil {
		return nil, err
	}
	top, _, _ := strings.Cut(content, `"steps":`)
	before, after, _ := strings.Cut(top, `"upper_witnesses"`)
	return &Certificate{LowerWitnesses: make([]Witness, 0, strings.Count(before, "{")), UpperWitnesses: make([]Witness, 0, strings.Count(after, "{"))}, nil
}

// since holds, for each key that version 1 lacks, the first version that has it, wherever it stands.
var since = map[string]int{
	"ranks": 2, "steps": 2, "index": 2, "p": 2, "escape": 2,
	"avoid": 2, "horizon": 2, "rectangular": 2, "ignore": 2, "lots": 2, "schedule": 2,

	"relation": 3, "lower_list": 3, "upper_list": 3, "ranks_list": 3, "lower_total": 3, "upper_total": 3, "second": 3,
	"until": 3, "final": 3, "const": 3, "property": 3, "variables": 3,
}

// screen refuses what decoding takes for an absent key: a null, and a key of a
// later version, which may have an empty value. The text is well-formed.
func screen(ctx context.Context, content string, c *Certificate) error {
	version := c.version()
	if version == len(formats) && !strings.Contains(content, "null") {
		return nil
	}
	// Decoding has looked for repeated keys already.
	decoder := jsontext.NewDecoder(text.Cancellable(ctx, strings.NewReader(content)), jsontext.AllowDuplicateNames(true))
	for {
		token, err := decoder.ReadToken()
		if err != nil {
			return ctx.Err()
		}
		cause := ""
		if token.Kind() == 'n' {
			cause = "the value at " + fault.Quote(string(decoder.StackPointer())) + " is null"
		} else if token.Kind() == '"' && since[token.String()] > version && atKey(decoder) {
			cause = "the key " + fault.Quote(decoder.StackPointer().LastToken()) + " is unknown in " + c.Format
		}
		if cause != "" {
			return fault.At(1+strings.Count(content[:decoder.InputOffset()], "\n"), notACertificate(cause))
		}
	}
}

func notACertificate(cause string) error {
	return fault.New("this is not a certificate: "+cause, remake)
}

// atKey reports whether the string just read from a text of version 1 or 2 is one
// of the format's keys, and not a value or the name of a state or an action.
func atKey(decoder *jsontext.Decoder) bool {
	kind, read := decoder.StackIndex(decoder.StackDepth())
	within := decoder.StackPointer().Parent()
	byName := strings.HasPrefix(string(within), "/flags/") || slices.Contains([]string{"lower", "upper", "ranks"}, within.LastToken())
	return kind == '{' && read%2 == 1 && !byName
}
