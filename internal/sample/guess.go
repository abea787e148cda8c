package sample

import (
	"math/rand/v2"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/exact"
)

// GuessTotal returns a certificate with small random numbers on one side of a total, which claims nothing
// on the other. It lists no witnesses. On tiny models such guesses are full of ties, and a few are valid.
func GuessTotal(random *rand.Rand, digest string, states []string) *certificate.Certificate {
	sign := 1 - 2*random.IntN(2)
	half := func() certificate.Number {
		return certificate.Number(exact.Frac([]int{0, 0, 0, 1, 2, 2, 4, -1, -2, -2, -4}[random.IntN(11)], 2))
	}
	bounds, nothing := map[string]certificate.Number{}, map[string]certificate.Number{}
	more := certificate.Total{
		Second: map[string]certificate.Number{}, Ranks: map[string]certificate.Number{}, Base: map[string]certificate.Number{},
		Large: certificate.Number(exact.Int([]int{0, 2, 4, 100}[random.IntN(4)])),
	}
	for _, s := range states {
		nothing[s] = certificate.Number(exact.Inf(sign))
		switch choice := random.IntN(8); {
		case choice == 0:
			bounds[s] = certificate.Number(exact.Inf(-sign))
		case choice < 3:
			bounds[s], more.Base[s], more.Ranks[s] = nothing[s], half(), certificate.Number(exact.Int(random.IntN(3)))
		default:
			bounds[s] = half()
		}
		if random.IntN(3) == 0 {
			more.Second[s] = half()
		}
	}
	if sign > 0 {
		return &certificate.Certificate{Format: certificate.Format3, Model: digest, Lower: bounds, LowerTotal: more, Upper: nothing}
	}
	return &certificate.Certificate{Format: certificate.Format3, Model: digest, Upper: bounds, UpperTotal: more, Lower: nothing}
}
