package format

import (
	"context"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/text"
	"example.org/rmdp/model"
)

// maxYAML bounds a YAML or JSON model, whose syntax tree takes about 40 times the file's size.
const maxYAML = 64 << 20

// maxLines bounds a file that has one line for each transition.
const maxLines = flat.MaxEdges + maxTitleLines

var errYAMLTooLarge = fault.New("the model is past the limit of 64 MiB for YAML and JSON, aliases expanded", "use CSV for a model this large")

// kind is a format that can be read.
type kind struct {
	title    string
	names    []string // for --format, and as extensions
	foreign  bool     // holds no discount and no objective
	labelled bool     // has labels and reward structures
	limit    text.Limit
	read     func(*reading, context.Context, string) (draft, error)
}

func lineLimit(lines int64) text.Limit {
	return text.Limit{Lines: lines, Past: fault.New("the file is past the limit of 2*10^8 transitions", "use a smaller model")}
}

var (
	yamlKind  = &kind{title: "YAML", names: []string{"yaml", "yml", "json"}, limit: text.Limit{Bytes: maxYAML, Past: errYAMLTooLarge}, read: (*reading).yaml}
	csvKind   = &kind{title: "CSV", names: []string{"csv", "tsv"}, foreign: true, limit: lineLimit(maxLines), read: (*reading).csv}
	drnKind   = &kind{title: "DRN", names: []string{"drn"}, foreign: true, labelled: true, limit: lineLimit(2*flat.MaxEdges + flat.MaxStates), read: (*reading).drn}
	prismKind = &kind{title: "PRISM", names: []string{"prism", "tra"}, foreign: true, labelled: true, limit: lineLimit(maxLines), read: (*reading).prism}
)

func kindNamed(name string) *kind {
	for _, k := range []*kind{yamlKind, csvKind, drnKind, prismKind} {
		if slices.Contains(k.names, strings.ToLower(name)) {
			return k
		}
	}
	return nil
}

// cutGzip returns a file name without its .gz.
func cutGzip(name string) string {
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		return name[:len(name)-len(".gz")]
	}
	return name
}

// identify picks the format by the flag, or else by the extension, or else by the content.
func identify(flag, name, head string) (*kind, error) {
	if flag != "" {
		if k := kindNamed(flag); k != nil {
			return k, nil
		}
		return nil, fault.Unknown("format", flag, []string{"yaml", "json", "csv", "drn", "prism"})
	}
	switch extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(cutGzip(name)), ".")); extension {
	case "pexp":
		return nil, errPexp
	case "srew", "trew", "lab", "sta":
		return nil, fault.New("a PRISM ."+extension+" file is only part of a model", "give the .tra file; the others are found beside it")
	case "prism", "nm", "pm", "sm", "jani":
		return nil, fault.New("this is a model's source, not its explicit states", "export it with PRISM (-exportmodel model.all) or Storm (--exportbuild model.drn)")
	default:
		if k := kindNamed(extension); k != nil {
			return k, nil
		}
	}
	return sniff(head), nil
}

func sniff(head string) *kind {
	matches := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(head) }
	switch {
	case matches(`(?im)^\s*@(type|model|nr_states)\b`):
		return drnKind
	case matches(`(?im)^\s*(\{|"?states"?\s*:)`):
		return yamlKind
	case matches(`(?i)id[ _]?(state[ _]?(from|to)|action)`):
		return csvKind
	case matches(`\A\s*(#.*\n\s*)*\d+[ \t]+\d+\s`):
		return prismKind
	}
	return yamlKind
}

// admit refuses flags that mean nothing for the format, and asks for those that it needs.
func (k *kind) admit(flags model.Flags) error {
	switch {
	case !k.labelled && (flags.Reward != "" || flags.Target != ""):
		return fault.New("a "+k.title+" file has no reward structures or labels", "leave out --reward and --target, which are for DRN and PRISM files")
	case k != csvKind && flags.Outcome != "":
		return fault.New("a "+k.title+" file has no outcomes", "leave out --outcome, which is for CSV files")
	case flags.Reward != "" && flags.Target != "":
		return fault.New("--target replaces all rewards, so it cannot go with --reward", "give one of them")
	case k.foreign && flags.Discount == "":
		return fault.New("a "+k.title+" file holds no discount", "give one, as in --discount 0.95")
	}
	return nil
}
