package yaml

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model/format/internal/yaml/tree"
)

// explain replaces a fault by its likelier cause, where the text shows one.
func explain(content string, err error) error {
	found, worded := errors.AsType[*fault.Error](err)
	if !worded || errors.Is(err, fault.ErrLimit) {
		return err
	}
	if other := otherFile(content[:min(len(content), 1<<16)]); other != nil {
		return other
	}
	// A fault of syntax may show some lines after its cause.
	from, number := found.Line, 0
	if strings.HasPrefix(found.Cause, "this is not valid") {
		from -= 2
	}
	for line := range strings.Lines(content) {
		number++
		if number > found.Line {
			break
		}
		if number >= from || indentedOddly(line) {
			if cause := misleading(line); cause != nil {
				return fault.At(number, cause)
			}
		}
	}
	return err
}

// otherFile is the fault of a file that is evidently something other than a model.
func otherFile(head string) error {
	matches := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(head) }
	switch {
	case matches(`"format"\s*:\s*"rmdp-certificate/`):
		return fault.New("this is a certificate, not a model", "give the model first: rmdp verify MODEL CERTIFICATE")
	case matches(`\Armdp-model/\d `):
		return fault.New("this is a model's canonical text, which only the proved checker reads", "give the file that it was made from")
	case matches(`\A\s*\{\s*"initial"\s*:.*\s*"exact"\s*:`):
		return fault.New("this is a result of rmdp solve, not a model", "give the model, and this file after --policy")
	case matches(`(?im)^\s*terms\b`) && !matches(`(?i)\bstates"?\s*:`):
		return fault.New("this is a ROOT-SUM instance, not a model", "answer it with rmdp rootsum decide, or make a model of it with rmdp reduce rootsum")
	}
	return nil
}

// isOddSpace reports whether a character looks like a space, or like nothing, but is text to YAML.
func isOddSpace(r rune) bool {
	return r > unicode.MaxASCII && (unicode.Is(unicode.Zs, r) || r == '\u200b' || r == '\ufeff')
}

func indentedOddly(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return line != "" && line[0] > unicode.MaxASCII && strings.IndexFunc(line, isOddSpace) == 0
}

var (
	quotedOrComment = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'[^']*'|(?:^|\s)#.*`)
	slashComment    = regexp.MustCompile(`(?:^|\s)(?://|/\*)`)
	withinName      = regexp.MustCompile(`[\pL\pN]\p{Zs}[\pL\pN]`)
)

// misleading is the fault of a line that does not mean what it seems to.
func misleading(line string) error {
	const longest = 1 << 16 // a longer line is a program's, and has too many places for one to be the likely cause
	if len(line) > longest {
		return nil
	}
	if strings.HasPrefix(line, "```") {
		return fault.New("this line is a Markdown fence", "remove the lines of ``` before and after the model")
	}
	line = quotedOrComment.ReplaceAllString(line, "x")
	if slashComment.MatchString(line) {
		return fault.New("YAML and JSON have no // or /* comments", "remove the comment, or in YAML put it after # at the end of a line")
	}
	for _, r := range withinName.ReplaceAllString(line, "x") {
		if !isOddSpace(r) {
			continue
		}
		name := "an unusual space"
		if r == '\u00a0' || r == '\u202f' {
			name = "a no-break space"
		}
		return fault.New(fmt.Sprintf("this line has %s (%U), which counts as text and not as a space", name, r),
			"replace every one in the file by a plain space; they come with text that is copied from a web page or a document")
	}
	return nil
}

// unknown is the fault of an unknown key. One without a value may be the work of a missing space or a decimal comma.
func unknown(what string, e entry, known []string) error {
	key, value, _ := strings.Cut(e.key(), ":")
	switch {
	case e.value().Line > 0 || key == "":
	case value != "":
		return e.fault(fault.New(fault.Quote(e.key())+" lacks a space after its colon", "write "+fault.Quote(key+": "+value)+" without the quotes"))
	case strings.Trim(e.key(), "0123456789") == "":
		return e.fault(fault.New(fault.Quote(e.key())+" stands alone after a comma", "write decimals with a point, as in 0.5, and give each key a value"))
	}
	return e.fault(fault.Unknown(what, e.key(), known))
}

// unindented replaces the fault of a model's keys, if states stand among them.
func unindented(top entries, err error) error {
	for i := range top.count() - 1 {
		if e, next := top.at(i), top.at(i+1); strings.EqualFold(e.key(), "states") && e.value().Line == 0 && next.value().Kind == tree.Mapping {
			return next.fault(fault.New("the state "+fault.Quote(next.key())+" is not indented under states", "put two spaces before every line of the states"))
		}
	}
	return err
}
