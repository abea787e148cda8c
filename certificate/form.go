package certificate

import (
	"slices"

	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/model"
)

const knownFormats = Format + ", " + Format2 + " or " + Format3

var errNoCertificate = fault.New("the certificate is nil", "read one with certificate.Read, or ask a result for its Certificate")

// FormatFor returns the format in which to write a certificate about a model,
// with the flags that made it: the first version that can express both.
func FormatFor(m *model.Model) string { return formats[versionFor(flat.Of(m))-1] }

func versionFor(m *flat.Model) int {
	if m.Threshold != nil && m.Relation != flat.AtLeast {
		return 3
	}
	return max(m.Version(), m.Flags.Version())
}

// Validate tests what a certificate must be whatever its model: that it has only the keys
// of its version, each map in one form, and infinities only as bounds. [Read] and [Check] test this too.
func (c *Certificate) Validate() error {
	if c == nil {
		return errNoCertificate
	}
	if flaw := c.flaw(); flaw != "" {
		return notACertificate(flaw)
	}
	return nil
}

func (c *Certificate) flaw() string {
	var need needs
	need.certificate(c)
	switch {
	case c.version() == 0:
		return "the format is " + fault.Quote(c.Format) + ", not " + knownFormats
	case need.version > c.version():
		return need.by + " need " + formats[need.version-1]
	}
	return need.fault
}

// needs gathers the latest version that a certificate's parts need, and a fault that no version allows.
type needs struct {
	version   int
	by, fault string
}

func (n *needs) atLeast(version int, used bool, by string) {
	if used && version > n.version {
		n.version, n.by = version, by
	}
}

func (n *needs) finite(xs ...Number) {
	if slices.ContainsFunc(xs, func(x Number) bool { return x.Inf() != 0 }) {
		n.fault = "only a lower or an upper bound may be inf or -inf"
	}
}

func (n *needs) certificate(c *Certificate) {
	n.atLeast(new(flat.Flags(c.Flags)).Version(), true, "its flags")
	n.atLeast(2, len(c.Ranks) > 0 || len(c.Steps) > 0, "ranks and steps")
	n.atLeast(3, c.Relation != "" || !c.LowerTotal.IsZero() || !c.UpperTotal.IsZero(), "relation, lower_total and upper_total")
	if c.Threshold != nil {
		n.finite(*c.Threshold)
	}
	n.finite(c.LowerTotal.Large, c.UpperTotal.Large)
	for _, t := range slices.Concat([]table{c.ranks()}, c.LowerTotal.tables(), c.UpperTotal.tables()) {
		n.table(t, func(x Number) { n.finite(x) })
	}
	for i := range len(c.Steps) + 1 {
		for _, side := range []flat.Side{flat.Below, flat.Above} {
			n.table(c.level(i).bounds(side), func(x Number) { n.atLeast(3, x.Inf() != 0, "infinite bounds") })
		}
		n.witnesses(c.level(i).LowerWitnesses)
		n.witnesses(c.level(i).UpperWitnesses)
	}
}

func (n *needs) table(t table, each func(Number)) {
	n.atLeast(3, !t.list.IsZero(), "lists")
	if len(*t.byName) > 0 && !t.list.IsZero() {
		n.fault = "it has both " + t.key + " and " + t.key + "_list"
	}
	for _, x := range *t.byName {
		each(x)
	}
	for _, x := range t.list.numbers {
		each(x)
	}
}

func (n *needs) witnesses(witnesses []Witness) {
	for i := range witnesses {
		w := &witnesses[i]
		n.atLeast(2, !w.Index.IsZero() || !w.P.IsZero() || w.Escape != nil, "index, p and escape")
		n.atLeast(3, w.Second != nil, "witnesses with second")
		n.finite(w.Theta, w.Mu, w.N, w.Index, w.P)
		n.finite(w.X...)
		n.finite(w.T...)
		for _, further := range [...]*Escape{w.Escape, w.Second} {
			if further != nil {
				n.finite(further.N)
				n.finite(further.T...)
			}
		}
	}
}

// checkForm makes sure that the certificate has only the parts that its version and the model's objective allow.
func checkForm(m *flat.Model, c *Certificate) error {
	switch flaw := c.flaw(); {
	case flaw != "":
		return invalid("%s", flaw)
	case c.version() < m.Version():
		return invalid("its model needs %s", formats[m.Version()-1])
	case c.ranks().stated() && m.Goal() != flat.Reach:
		return invalid("it has ranks, which are for targets at discount 1 without a horizon")
	case len(c.Steps) > 0 && m.Goal() != flat.Finite:
		return invalid("it has steps, and the model has no horizon")
	case (!c.LowerTotal.IsZero() || !c.UpperTotal.IsZero()) && !isTotal(m):
		return invalid("it has lower_total or upper_total, which are for payoffs at discount 1 without a horizon")
	}
	return nil
}

func isTotal(m *flat.Model) bool { return m.Goal() == flat.Total || m.Goal() == flat.Until }
