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
	"example.org/rmdp/model/format/internal/craam"
	"example.org/rmdp/model/format/internal/drn"
	"example.org/rmdp/model/format/internal/language"
	"example.org/rmdp/model/format/internal/prism"
	"example.org/rmdp/model/format/internal/reading"
	"example.org/rmdp/model/format/internal/yaml"
)

// kind is a format that can be read.
type kind struct {
	title    string
	names    []string // for --format, and as extensions
	labelled bool     // has labels and reward structures
	read     func(context.Context, *reading.Job, *text.Source) (reading.Draft, error)
}

var (
	yamlKind  = &kind{title: "YAML", names: []string{"yaml", "yml", "json"}, read: yaml.Read}
	csvKind   = &kind{title: "CSV", names: []string{"csv", "tsv"}, read: craam.Read}
	drnKind   = &kind{title: "DRN", names: []string{"drn"}, labelled: true, read: drn.Read}
	prismKind = &kind{title: "PRISM", names: []string{"prism", "tra"}, labelled: true, read: prism.Read}

	languageKind = &kind{title: "PRISM language", names: []string{"prism-language", "pm", "nm", "sm"}, labelled: true, read: language.Read}
)

func kindNamed(name string) *kind {
	for _, k := range []*kind{yamlKind, csvKind, drnKind, prismKind, languageKind} {
		if slices.Contains(k.names, strings.ToLower(name)) {
			return k
		}
	}
	return nil
}

func extensionOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(reading.CutGzip(name)), "."))
}

// identify picks the format by the flag, or else by the extension, or else by the content.
func identify(flag, name string, source *text.Source) (*kind, error) {
	extension := extensionOf(name)
	if source.Member != "" && kindNamed(extension) == nil {
		extension = extensionOf(source.Member)
		if slices.Contains([]string{"tra", "srew", "trew", "lab", "sta"}, extension) {
			return nil, fault.New("this is a tar archive of PRISM files", "unpack it, and give the .tra file")
		}
	}
	if flag != "" {
		if k := kindNamed(flag); k != nil {
			return k, nil
		}
		return nil, fault.Unknown("format", flag, []string{"yaml", "json", "csv", "drn", "prism", "prism-language"})
	}
	switch extension {
	case "pexp":
		return nil, prism.ErrCombined
	case "srew", "trew", "lab", "sta":
		return nil, fault.New("a PRISM ."+extension+" file is only part of a model", "give the .tra file; the others are found beside it")
	case "prism":
		return languageKind, nil
	case "props", "pctl", "prctl", "csl":
		return nil, fault.New("this is a file of properties", "give the model first: rmdp check MODEL PROPERTIES")
	case "jani":
		return nil, fault.New("JANI models are not supported", "export it with Storm (--exportbuild model.drn)")
	}
	if k := kindNamed(extension); k != nil {
		return k, nil
	}
	return sniff(source.Head), nil
}

func sniff(head string) *kind {
	matches := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(head) }
	switch {
	case language.Recognize(head):
		return languageKind
	case matches(`(?im)^\s*@(type|model|nr_states)\b`):
		return drnKind
	case matches(`(?im)^\s*(\{|"?states"?\s*:)`):
		return yamlKind
	case matches(`(?i)id[ _]?(state[ _]?(from|to)|action)`):
		return csvKind
	case matches(`\A\s*(#.*\n\s*)*\d+[ \t]+\d+\s`):
		return prismKind
	}
	if found, _ := craam.Recognize(head); found || !matches(`:\s|(?im)^\s*(terms\b|\[)`) && craam.OtherTable(head) != nil {
		return csvKind
	}
	return yamlKind
}

// admit refuses flags that mean nothing for the format, and asks for those that it needs.
func (k *kind) admit(flags flat.Flags) error {
	switch {
	case !k.labelled && flags.Reward != "":
		return fault.New("a "+k.title+" file has no reward structures", "leave out --reward, which is for the files of Storm and PRISM")
	case !k.labelled && flags.Variables:
		return fault.New("a "+k.title+" file has no valuations beside its names", "leave out --variables: names such as (x=1,b=true) have variables without it")
	case k != csvKind && flags.Ignore != "":
		return fault.New("a "+k.title+" file has no columns", "leave out --ignore, which is for CSV files")
	case k != csvKind && flags.Outcome != "":
		return fault.New("a "+k.title+" file has no outcomes", "leave out --outcome, which is for CSV files")
	case flags.Const != "" && flags.Property == "" && k != languageKind:
		return fault.New("a "+k.title+" file has no constants", "leave out --const, which is for the PRISM language")
	case k != yamlKind && flags.Avoid != "" && flags.Target == "":
		return flat.ErrNoTarget
	case k != yamlKind && flags.Discount+flags.Target+flags.Until+flags.Horizon+flags.Property == "":
		return fault.New("a "+k.title+" file holds no discount", "give one, as in --discount 0.95, or 1 for the expected total; or else --target, --until or --horizon")
	}
	return nil
}
