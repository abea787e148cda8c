//go:build proof

package proof_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"example.org/rmdp/internal/sample"
)

// conditions are the tests that soundness needs, by file. In each, the part between « and » is made true.
var conditions = map[string][]string{
	"WellFormed": {
		"«all n (fun j => zero <=? x j)»", "«(total n x =? one)»",
		"«(zero <=? lo j)»", "«(lo j <=? hi j)»", "«(total n lo <=? one)»", "«(one <=? total n hi)»",
		"«all n (fun j => zero <? w j)»", "zero <? w j) && Nat.ltb 0 p && «(zero <? radius)»", "«Nat.ltb 0 count»",
		"«Nat.ltb (next r j) (size m)»", "«Nat.ltb 0 (actions st)»", "«Nat.eqb p' p»",
		"«(zero <=? discount m)»", "«(discount m <? one)»", "«unpaid (states m s)»", "&& «policy_ok m».",
		"«negb (target (states m s))» && negb", "(target (states m s)) && «negb (present (shared (states m s)))»",
	},
	"Rules": {
		"(«is_distribution n x» && all", "«all n (fun j => lo j <=? x j)»", "«all n (fun j => x j <=? hi j)»",
		"(«is_distribution n x» && (spending", "«(spending r x <=? radius ^ p)»", "«(Nat.ltb i count)»",
		"«(zero <=? n)» && nonnegative", "&& «nonnegative r t»", "«(norm r p t <=? one)»",
		"«(zero <=? n)» && all rows", "«nonnegative (action st a) (t a)»", "«(total rows (fun a => norm (action st a) p (t a)) <=? one)»",
	},
	"Step": {
		"if «covered r» then", "&& «within_budget» &&", "«implb (present (seen a)) (present (results a))»",
		"«exactly_drawn (given step s)»", "«in_order low claimed (dot rows (given step s) q)»",
		"«in_order low claimed (q a)»", "else «agent_agrees»)", "«any rows (fun a => present (seen a))»",
		"«(present (policy m) || agent_agrees)»", "«is_distribution rows pi»", "&& «exactly_drawn pi» &&", "«covered (action st a)»",
		"«in_order low claimed (signed (nature_maximises m) g)»",
		"«present (seen a)» && (zero <? leak a)", "present (seen a) && «(zero <? leak a)»", "|| «(zero <? leak a)»",
	},
	"Check": {
		"then «in_order low w one»\n    else if low", "«(zero <=? w)»", "«in_order low w (start s)»", "then «in_order low w one»\n              else",
		"«in_order up threshold w»", "«negb (strictly && (threshold =? w))»", "«is_total» && infinite", "«infinite (for_total c up) s»",
		"«present (bounds (lower c) s)»",
	},
	"Total": {
		"(«closed» ||", "«reaches one (e without_dual (fun r j => bounded_at (next r j)))»", "«reaches one (e escape (fun r j => growth (next r j)))»",
		"«(first_bound s <=? q)»", "&& «tie_ok e q»", "«(second_bound s <=? q')»", "«negb strict»",
		"«negb (ends st)»", "«until» && negb", "«Nat.ltb (ranks more j) (ranks more s)»", "«Nat.eqb (ranks more j) (ranks more s)»",
		"«exactly_drawn m s seen (given O s)»", "else «agent_agrees m low»", "«any rows (fun a => present (seen a))»",
		"«implb (present (seen a)) (present (results a))»",
	},
}

// development is a copy of this folder, with what is built already.
type development struct {
	*testing.T
	folder string
}

func copyDevelopment(t *testing.T) development {
	d := development{t, filepath.Join(t.TempDir(), "proof")}
	sample.Must(t, exec.CommandContext(t.Context(), "cp", "-Rp", ".", d.folder).Run())
	return d
}

func (d development) replace(file, from, to string) {
	path := filepath.Join(d.folder, "theories", file+".v")
	text, err := os.ReadFile(path)
	sample.Must(d, err)
	if n := strings.Count(string(text), from); n != 1 {
		d.Fatalf("%s has %q %d times", file, from, n)
	}
	sample.Must(d, os.WriteFile(path, []byte(strings.Replace(string(text), from, to, 1)), 0o644))
}

func (d development) remove(file, marked string) {
	before, rest, _ := strings.Cut(marked, "«")
	condition, after, _ := strings.Cut(rest, "»")
	d.replace(file, before+condition+after, before+"(true || "+condition+")"+after)
}

func (d development) make(target string) (ok bool, output string) {
	out, err := exec.CommandContext(d.Context(), "make", "-C", d.folder, "_build/"+target).CombinedOutput()
	return err == nil, string(out)
}

func TestProofNeedsEachCondition(t *testing.T) {
	for file, list := range conditions {
		for _, marked := range list {
			t.Run(file, func(t *testing.T) {
				t.Parallel()
				d := copyDevelopment(t)
				d.remove(file, marked)
				if ok, output := d.make("Check.vo"); !ok {
					t.Fatalf("without %s the checker is no program:\n%s", marked, output)
				}
				if ok, output := d.make("Soundness.vo"); ok || !strings.Contains(output, "Error:") {
					t.Errorf("without %s the proof does not fail:\n%s", marked, output)
				}
			})
		}
	}
}

// The control: that the witnesses of a shared ball agree on n is a matter of form, since the rule takes one n for all.
func TestProofSurvivesANeedlessCondition(t *testing.T) {
	t.Parallel()
	d := copyDevelopment(t)
	d.remove("Step", "«(shared_n a =? n)»")
	if ok, output := d.make("audited"); !ok {
		t.Error(output)
	}
}

func TestBuildRefusesAssumptions(t *testing.T) {
	const theorem, last = "Theorem checker_sound", "Qed.\n\n(** For a total"
	for _, c := range []struct{ before, end, says string }{
		{"", "Admitted.", "axioms.txt does not allow"},
		{"Hypothesis wish : forall P : Prop, P. Ltac lra := apply wish.", "Qed.", "axioms.txt does not allow"},
		{"Axiom unused : False.", "Qed.", "assume nothing of its own"},
	} {
		t.Run(c.says, func(t *testing.T) {
			t.Parallel()
			d := copyDevelopment(t)
			d.replace("Soundness", last, c.end+"\n\n(** For a total")
			d.replace("Soundness", theorem, c.before+" "+theorem)
			if ok, output := d.make("rmdp-checker"); ok || !strings.Contains(output, c.says) {
				t.Errorf("with %+v the build says:\n%s", c, output)
			}
		})
	}
}
