// Package experiment reruns the paper's Figure 1: how many iterations its
// algorithms take on the five families, against the worst-case bounds.
package experiment

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.org/rmdp/internal/atomicfile"
	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/internal/parallel"
	"example.org/rmdp/model"
	"example.org/rmdp/model/family"
	"example.org/rmdp/solver"
)

// Plan is the parameters to try, in every combination.
type Plan struct {
	Discounts, Radii []string
	Sizes            []int
	Seed             uint64
}

// Run is one model with its counts.
type Run struct {
	Family   string `json:"family"`
	Norm     string `json:"norm"`
	Discount string `json:"discount"`
	Radius   string `json:"radius"`
	States   int    `json:"states"`
	Actions  int    `json:"actions"` // the most in any state
	Outer    int    `json:"outer"`
	Inner    int    `json:"inner"`

	gamma exact.Number
}

var norms = []string{"1", "inf"}

// Len returns the number of runs.
func (p *Plan) Len() int { return len(p.runs()) }

// runs lists the runs, with those of one figure together and each curve by size.
func (p *Plan) runs() (runs []Run) {
	for _, discount := range p.Discounts {
		for _, radius := range p.Radii {
			for _, norm := range norms {
				for _, name := range family.Names() {
					for _, size := range slices.Compact(slices.Sorted(slices.Values(p.Sizes))) {
						runs = append(runs, Run{Family: name, Norm: norm, Discount: discount, Radius: radius, States: size})
					}
				}
			}
		}
	}
	return runs
}

func (r *Run) spec(seed uint64) family.Spec {
	return family.Spec{Name: r.Family, States: r.States, Seed: seed, Flags: model.Flags{Discount: r.Discount, Norm: r.Norm, Radius: r.Radius}}
}

// Perform does every run, calling tick after each, and writes the table and the figures into a folder.
func (p *Plan) Perform(ctx context.Context, folder string, tick func()) (runs []Run, files []string, err error) {
	runs = p.runs()
	if len(runs) == 0 || slices.Contains(p.Discounts, "") || slices.Contains(p.Radii, "") {
		return nil, nil, fault.New("a list of sizes, discounts or radii is empty or has a gap", "write lists as in --sizes 16,64")
	}
	for _, run := range runs {
		if _, err := run.spec(p.Seed).Transitions(); err != nil {
			return nil, nil, err
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, nil, fault.System(err, err.Error(), "give --out a folder that can be written")
	}
	err = parallel.For(ctx, len(runs), 1, func(i, _ int) error {
		defer tick()
		return runs[i].count(ctx, p.Seed)
	})
	save := func(name string, write func(io.Writer) error) {
		if err == nil {
			files = append(files, filepath.Join(folder, name))
			err = atomicfile.Write(files[len(files)-1], write)
		}
	}
	save("iterations.csv", func(w io.Writer) error { return writeTable(w, runs) })
	for group := range slices.Chunk(runs, len(runs)/len(p.Discounts)/len(p.Radii)) {
		name := fmt.Sprintf("iterations-discount-%s-radius-%s.svg", group[0].Discount, group[0].Radius)
		save(strings.ReplaceAll(name, "/", "_"), func(w io.Writer) error { return writeFigure(w, group) })
	}
	return runs, files, err
}

func (r *Run) count(ctx context.Context, seed uint64) error {
	m, err := r.spec(seed).Model(ctx)
	if err != nil {
		return err
	}
	result, err := solver.Exact(ctx, m, solver.Options{Method: solver.Paper})
	if err != nil {
		return err
	}
	core := flat.Of(m)
	r.Outer, r.Inner = result.Iterations()
	r.States, r.gamma = core.States(), core.Discount
	for s := range core.States() {
		first, end := core.RowsOf(s)
		r.Actions = max(r.Actions, end-first)
	}
	return nil
}

// bounds returns the paper's bounds on the outer and the total inner iterations, with the hidden constants taken as 1.
func (r *Run) bounds() [2]float64 {
	n, stopping := float64(r.States), max(exact.One.Sub(r.gamma).Float64(), 1e-100)
	steps := func(to float64) float64 { return max(1, math.Log(to)/math.Log1p(-stopping)) }
	outer := n * float64(r.Actions) * steps(stopping)
	return [2]float64{outer, outer * n * n * n * math.Log2(n) * steps(stopping/(2*n))}
}

func writeTable(w io.Writer, runs []Run) error {
	records := [][]string{{"family", "norm", "discount", "radius", "states", "actions", "outer", "inner", "outer_bound", "inner_bound"}}
	for _, r := range runs {
		bounds := r.bounds()
		records = append(records, []string{
			r.Family, r.Norm, r.Discount, r.Radius, strconv.Itoa(r.States), strconv.Itoa(r.Actions), strconv.Itoa(r.Outer), strconv.Itoa(r.Inner),
			strconv.FormatFloat(bounds[0], 'g', 4, 64), strconv.FormatFloat(bounds[1], 'g', 4, 64),
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Peaks returns for each family the greatest counts of any run.
func Peaks(runs []Run) (peaks []Run) {
	for _, name := range family.Names() {
		peak := Run{Family: name}
		for _, r := range runs {
			if r.Family == name {
				peak.Outer, peak.Inner = max(peak.Outer, r.Outer), max(peak.Inner, r.Inner)
			}
		}
		peaks = append(peaks, peak)
	}
	return peaks
}
