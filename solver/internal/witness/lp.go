package witness

import (
	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/solver/internal/nature"
)

// lpOffers is offers in an Lp ball: what the search finds, and then short fractions.
func lpOffers(p *nature.Problem, attain bool, precision int, accept acceptor) bool {
	c := nature.NewCurve(&p.Row, p.Z)
	offerPoint := func(x []exact.Number) bool { return accept(exhibit(x), exact.Dot(x, p.Z)) }
	offerDual := func(d nature.Dual) bool {
		return accept(certificate.Witness{Rule: certificate.Lp, Mu: certificate.Number(d.Mu), N: certificate.Number(d.N), T: written(d.T)}, c.Bound(d))
	}
	c.Search(precision)
	if attain && offerPoint(c.Distribution()) || !attain && offerDual(c.Dual()) {
		return true
	}
	x, d, found := c.Rational()
	if attain {
		return found && offerPoint(x)
	}
	return found && offerDual(d)
}
