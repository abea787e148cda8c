package format

import (
	"cmp"
	"errors"
	"regexp"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/model/format/internal/craam"
)

// foreignFault names a text format that is not read, by the start of a file, and says how to export it.
func foreignFault(head string) error {
	const (
		comments = `\A\s*((#|%|//).*\n\s*)*`
		asCSV    = "write its transitions as CSV with the columns idstatefrom,idaction,idstateto,"
	)
	for _, other := range []struct{ pattern, cause, remedy string }{
		{`(?i)` + comments + `STATES\s+\d+\s+TRANSITIONS\s+\d+`, "this is an MRMC file", "export the model from PRISM with -exportmodel model.all, or " + asCSV + "probability,reward"},
		{comments + `(\d+[ \t]*\n\s*){3,}\d+([ \t]+\d+){2}([ \t]+[\d.eE+-]+){2}\s`, "this is a bmdp-tool file", asCSV + "lower,upper, and name its terminal states with --target"},
		{comments + `\w+\s*=\s*(sparse|zeros|cell)\(`, "this is a Matlab script", "export the model from PRISM without the matlab option, or " + asCSV + "probability,reward"},
		{comments + `\d+[=:]\w+[ \t]*(\n|\z)`, "this is a PRISM strategy, not a model", "give the model's .tra file, and this one with --policy"},
		{comments + `\([^()\n]*\)(,\w+)?[=:]\w+[ \t]*(\n|\z)`, "this is a PRISM strategy, not a model",
			"give the model's .tra file; for --policy export the strategy by state numbers, with -exportstrat strategy.txt:states=false"},
	} {
		if regexp.MustCompile(other.pattern).MatchString(head) {
			return fault.New(other.cause, other.remedy)
		}
	}
	return nil
}

// explain replaces the fault of a file that is evidently something other than a model that can be read.
func explain(k *kind, head string, err error) error {
	if !errors.Is(err, fault.ErrInput) {
		return err
	}
	if k == csvKind {
		_, other := craam.Recognize(head)
		return cmp.Or(other, foreignFault(head), craam.OtherTable(head), err)
	}
	return cmp.Or(foreignFault(head), err)
}
