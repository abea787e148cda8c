package drn

import (
	"cmp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model/format/internal/explicit"
)

// header is what stands before @model in a DRN file.
type header struct {
	section         string // the entry whose value may still follow
	seen            []string
	chain           bool
	intervals       bool
	placeholders    map[string]string
	rewardNames     string // as written, for each blank may stand beside a model without a name
	rewardLine      int
	byPRISM         bool
	states, choices int64
}

var entries = []string{"@type", "@value_type", "@parameters", "@placeholders", "@reward_models", "@nr_states", "@nr_choices", "@model"}

var errParametric = fault.New("the model is parametric", "give its parameters values in Storm, and export it again")

// readHeader reads up to @model.
func (h *header) readHeader(source *text.Source) error {
	h.placeholders = map[string]string{}
	for h.section != "@model" {
		block, err := source.Peek()
		if err != nil || block.Text == "" {
			return cmp.Or(err, fault.New("there is no @model line", "check that this is a whole DRN file; for another format give --format"))
		}
		written, _, _ := strings.Cut(block.Text, "\n")
		number, line := block.CutLine()
		switch {
		case line == "":
		case strings.HasPrefix(line, "//"):
			h.byPRISM = h.byPRISM || strings.Contains(strings.ToLower(line), "exported by prism")
		case h.section == "@reward_models" && line[0] != '@':
			h.section, h.rewardNames, h.rewardLine = "", strings.Clone(explicit.PlainBlanks(written)), number
		default:
			if err := h.line(explicit.PlainBlanks(line)); err != nil {
				return fault.At(number, err)
			}
		}
	}
	return nil
}

// line reads one line of the header, in which a value may follow its entry on the same line or the next.
func (h *header) line(line string) error {
	if !strings.HasPrefix(line, "@") {
		return h.value(line)
	}
	end := strings.IndexAny(line+" ", ": \t")
	h.section = strings.Clone(strings.ToLower(line[:end]))
	if !slices.Contains(entries, h.section) {
		return fault.Unknown("header entry", line[:end], entries)
	}
	if slices.Contains(h.seen, h.section) {
		return fault.New(h.section+" stands twice", "keep one")
	}
	h.seen = append(h.seen, h.section)
	if rest := strings.TrimLeft(line[end:], ": \t"); rest != "" {
		return h.value(rest)
	}
	if h.section == "@model" && (!slices.Contains(h.seen, "@type") || h.states == 0) {
		return fault.New("the header lacks @type or a positive @nr_states", "add them before @model")
	}
	return nil
}

func (h *header) value(text string) (err error) {
	section := h.section
	h.section = ""
	switch section {
	case "@type":
		h.chain, err = explicit.CheckType(text)
	case "@value_type":
		name, known := strings.ToLower(text), []string{"double", "rational", "double-interval", "rational-interval"}
		h.intervals = strings.HasSuffix(name, "interval")
		if name == "parametric" {
			return errParametric
		} else if !slices.Contains(known, name) {
			return fault.Unknown("value type", name, known)
		}
	case "@parameters":
		return errParametric
	case "@placeholders":
		h.section = section
		return h.placeholder(text)
	case "@reward_models":
		h.rewardNames = strings.Clone(text)
	case "@nr_states":
		h.states, err = explicit.ParseCount("the number of states", text)
	case "@nr_choices":
		h.choices, err = explicit.ParseCount("the number of choices", text)
	default:
		return fault.New(fault.Quote(text)+" is not part of a DRN header", "start each entry with @, and the states with @model")
	}
	return cmp.Or(err, flat.CheckSize(h.states, h.choices))
}

func (h *header) placeholder(line string) error {
	name, value, found := strings.Cut(line, ":")
	name = strings.TrimSpace(name)
	if _, taken := h.placeholders[name]; taken || !found || !strings.HasPrefix(name, "$") {
		return fault.New("the placeholder "+fault.Quote(name)+" is repeated or malformed", "define each once, as in $0 : 0.5")
	}
	value, err := h.expand(strings.TrimSpace(value))
	h.placeholders[strings.Clone(name)] = strings.Clone(value)
	return err
}

// expand returns the value that a placeholder stands for, and any other text as it is.
func (h *header) expand(text string) (string, error) {
	if !strings.HasPrefix(text, "$") {
		return text, nil
	}
	value, known := h.placeholders[text]
	if !known {
		return "", fault.New("the placeholder "+fault.Quote(text)+" is not defined", "define it under @placeholders")
	}
	return value, nil
}
