package sensitivity

import (
	"math/big"

	"github.com/go-json-experiment/json"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver"
)

type boundsJSON struct {
	Lower string `json:"lower"`
	Upper string `json:"upper"`
}

type pointJSON struct {
	Radius string `json:"radius"`
	boundsJSON
	Nominal boundsJSON `json:"nominal_policy"`
	Changes []Change   `json:"policy_changes"`
	Why     string     `json:"why,omitempty"`
}

type curveJSON struct {
	Initial   string        `json:"initial"`
	Points    []pointJSON   `json:"points"`
	Threshold string        `json:"threshold,omitempty"`
	Relation  string        `json:"relation,omitempty"`
	Answer    solver.Answer `json:"answer,omitempty"`
	Critical  **boundsJSON  `json:"critical,omitzero"` // null if the answer never changes, and absent if that is not known
	flat.Question
}

func decimal(x *big.Rat) string { return exact.FromRat(x).Decimal() }

func spell(s exact.Span) boundsJSON { return boundsJSON{s.Lower.Decimal(), s.Upper.Decimal()} }

// MarshalJSON writes the curve as rmdp sensitivity --json does.
func (c Curve) MarshalJSON() ([]byte, error) {
	out := curveJSON{Initial: c.initial, Answer: c.Answer, Question: c.header.Question()}
	for _, p := range c.Points {
		out.Points = append(out.Points, pointJSON{decimal(p.Radius), spell(p.best()), spell(p.nominal()), p.Changes, p.Why})
	}
	if c.header.Threshold != nil {
		out.Threshold, out.Relation = c.header.Threshold.Text(), c.header.Relation.String()
	}
	if c.Answer != solver.Unknown {
		out.Critical = new(*boundsJSON)
		if c.Critical != nil {
			*out.Critical = &boundsJSON{decimal(c.Critical.Lower), decimal(c.Critical.Upper)}
		}
	}
	return json.Marshal(out)
}
