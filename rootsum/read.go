package rootsum

import (
	"cmp"
	"context"
	"io"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/text"
)

// maxBits bounds the terms of a file taken together, since an exponent lets a few bytes stand for a megabyte.
const maxBits = 1 << 31

// Read reads an instance from a file like this one. The name is used in messages.
//
//	root 2            # optional; 3 for cube roots, 3/2 for a^(2/3)
//	threshold 5
//	terms 2 3 5       # spaces or commas; may go on over further lines
func Read(ctx context.Context, r io.Reader, name string) (*Instance, error) {
	content, err := text.Read(ctx, r, text.Limit{})
	if err != nil {
		return nil, fault.In(name, err)
	}
	p := &parser{
		x:       &Instance{Root: Root{2, 1}},
		grouped: regexp.MustCompile(`\d,0\d|^(terms)?[\s:=]*(\d+,?\s+)*(\d{1,3}(,\d{3})+,?\s+\d|\d+,?\s+\d{1,3}(,\d{3})+(,?\s|$))`),
	}
	last := 1
	for number, line := range text.Lines(content) {
		line, _, _ = strings.Cut(line, "#")
		last = number
		if err := cmp.Or(ctx.Err(), p.line(strings.TrimSpace(line))); err != nil {
			return nil, fault.In(name, fault.At(number, err))
		}
	}
	if err := cmp.Or(p.closeKey(), p.x.Validate()); err != nil {
		return nil, fault.In(name, fault.At(last, err))
	}
	return p.x, nil
}

type parser struct {
	x       *Instance
	grouped *regexp.Regexp // finds commas that may group thousands
	keys    []string       // so far; the values that follow belong to the last
	values  int            // of the last key
	bits    int64
}

func (p *parser) line(line string) error {
	if strings.Contains(line, ",") && p.grouped.MatchString(strings.ToLower(line)) {
		return fault.New("a comma here may separate terms or group thousands", "write numbers without thousands separators, and put a space after each comma")
	}
	separates := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",:=", r) }
	for word := range strings.FieldsFuncSeq(line, separates) {
		read := p.value
		if unicode.IsLetter(rune(word[0])) && !strings.HasPrefix(word, "−") {
			read = p.key
		}
		if err := read(word); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) key(word string) error {
	key, known := strings.ToLower(word), []string{"root", "threshold", "terms"}
	switch {
	case key == "discount" || key == "states" || key == "idstatefrom":
		return fault.New("this is a model, not a ROOT-SUM instance", "ask about a model with rmdp decide or rmdp solve")
	case !slices.Contains(known, key):
		return fault.Unknown("key", word, known)
	case slices.Contains(p.keys, key):
		return fault.New(key+" is given twice", "keep one; terms may go on over further lines without the key")
	}
	err := p.closeKey()
	p.keys, p.values = append(p.keys, key), 0
	return err
}

func (p *parser) closeKey() error {
	if len(p.keys) > 0 && p.values == 0 {
		return fault.New(p.keys[len(p.keys)-1]+" has no value", "write it after the key")
	}
	return nil
}

func (p *parser) value(word string) (err error) {
	if len(p.keys) == 0 {
		return fault.New(fault.Quote(word)+" follows no key", "start the line with root, threshold or terms")
	}
	p.values++
	switch key := p.keys[len(p.keys)-1]; {
	case key == "terms":
		return p.term(word)
	case p.values > 1:
		return fault.New(key+" has a second value, "+fault.Quote(word), "give one number, without separators")
	case key == "root":
		p.x.Root, err = ParseRoot(word)
	default:
		p.x.Threshold, err = parseInteger("the threshold", word)
	}
	return err
}

func (p *parser) term(word string) error {
	a, err := parseInteger("the term", word)
	if err != nil {
		return err
	}
	if a.Sign() <= 0 {
		return fault.New("the term "+fault.Quote(word)+" is not positive", "use whole numbers from 1")
	}
	p.bits += int64(a.BitLen())
	if p.bits > maxBits {
		return fault.Limit("the terms together are past the limit of 256 MiB", "use fewer or smaller terms")
	}
	p.x.Terms = append(p.x.Terms, a)
	return nil
}

func parseInteger(what, word string) (*big.Int, error) {
	x, err := fault.Number(what, word)
	if err != nil {
		return nil, err
	}
	n, whole := x.Integer()
	if !whole || strings.HasSuffix(word, ".000") {
		return nil, fault.New(what+" "+fault.Quote(word)+" is not plainly a whole number", "ROOT-SUM takes integers, written without thousands separators")
	}
	return n, nil
}
