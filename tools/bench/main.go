//go:build unix

// Command bench measures the figures of docs/performance.md in one run. Every
// time is that of a whole process, the median of three runs, except the reference solver's.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"example.org/rmdp/model/family"
)

type bench struct {
	rmdp, peer, reference string
	folder                string
}

func main() {
	var b bench
	flag.StringVar(&b.rmdp, "rmdp", "bin/rmdp", "the program to measure")
	flag.StringVar(&b.peer, "peer", "", "a command that takes CSV DISCOUNT L1RADIUS and solves to a residual of 1e-9")
	flag.StringVar(&b.reference, "reference", "", "the folder of the reference solver in Python")
	flag.Parse()
	folder, err := os.MkdirTemp("", "rmdp-bench-")
	must(err, "making a folder")
	b.folder = folder
	fmt.Printf("%-44s %9s %9s %8s  %s\n", "work", "seconds", "against", "ratio", "target")
	b.exact()
	b.bounds()
	b.scale()
	b.proofs()
	must(os.RemoveAll(b.folder), "removing the folder")
}

func must(err error, work string) {
	if err != nil {
		log.Fatalf("%s: %v", work, err)
	}
}

// line prints a time and what it is compared with, which is NaN if that could not be measured.
func line(work string, seconds, against, ratio float64, target string) {
	row := fmt.Sprintf("%-44s %9.3f %9.3f %8.2f  %s", work, seconds, against, ratio, target)
	fmt.Println(strings.ReplaceAll(row, "NaN", "  -"))
}

// measure returns the median time of a command, and its peak memory in gigabytes.
func measure(command ...string) (seconds, gigabytes float64) {
	var times []float64
	for range 3 {
		var complaints strings.Builder
		cmd, start := exec.Command(command[0], command[1:]...), time.Now()
		cmd.Stderr = &complaints
		if err := cmd.Run(); err != nil {
			log.Fatalf("%s: %v: %s", command, err, &complaints)
		}
		times = append(times, time.Since(start).Seconds())
		if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
			gigabytes = max(gigabytes, float64(usage.Maxrss)/1e9)
		}
	}
	slices.Sort(times)
	if runtime.GOOS != "darwin" { // which counts bytes, not KiB
		gigabytes *= 1024
	}
	return times[1], gigabytes
}

func (b *bench) time(words string) float64 {
	seconds, _ := measure(append([]string{b.rmdp}, strings.Fields(words)...)...)
	return seconds
}

// save runs rmdp and returns the path of a file with its output.
func (b *bench) save(name, words string) string {
	file, err := os.Create(filepath.Join(b.folder, name))
	must(err, "saving "+name)
	cmd := exec.Command(b.rmdp, strings.Fields(words)...)
	cmd.Stdout, cmd.Stderr = file, os.Stderr
	must(errors.Join(cmd.Run(), file.Close()), "rmdp "+words)
	return file.Name()
}

// paperSeconds is how long the reference takes to solve a model, without reading it.
func (b *bench) paperSeconds(path string) float64 {
	const script = "import sys, time; sys.path.insert(0, sys.argv[1]); import models, oracle\n" +
		"m = models.load(open(sys.argv[2]).read()); start = time.perf_counter(); oracle.exact(m); print(time.perf_counter() - start)"
	if b.reference == "" {
		return math.NaN()
	}
	out, err := exec.Command("/usr/bin/python3", "-B", "-c", script, b.reference, path).CombinedOutput()
	seconds, parseErr := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	if err != nil || parseErr != nil {
		log.Fatalf("the reference solver needs python3-gmpy2 and python3-yaml: %v: %s", err, out)
	}
	return seconds
}

func (b *bench) exact() {
	logMean, baselines := 0.0, map[string]float64{}
	for _, name := range family.Names() {
		path := b.save(name+".yaml", "generate --states 256 "+name)
		baselines[name] = b.paperSeconds(path)
		ours := b.time("solve --exact --json " + path)
		line("exact, "+name+", 256 states", ours, baselines[name], baselines[name]/ours, "")
		logMean += math.Log(baselines[name]/ours) / float64(len(family.Names()))
	}
	line("exact, geometric mean", math.NaN(), math.NaN(), math.Exp(logMean), "200 times faster")
	ours := b.time("solve --exact --json " + b.save("large.yaml", "generate garnet --states 4096"))
	line("exact, garnet, 4096 states against 256", ours, baselines["garnet"], baselines["garnet"]/ours, "faster")
}

func (b *bench) bounds() {
	for _, c := range []struct{ name, discount, target string }{{"garnet", "0.9", "3"}, {"garnet", "0.99", "10"}, {"gridworld", "0.99", "2"}} {
		path, peer := b.save("floats.csv", "generate --states 100000 --format csv --float "+c.name), math.NaN()
		ours := b.time("solve --radius 0.1 --epsilon 1e-10 --json --discount " + c.discount + " " + path)
		if b.peer != "" {
			peer, _ = measure(append(strings.Fields(b.peer), path, c.discount, "0.1")...)
		}
		line("bounds, "+c.name+", 10^5 states, discount "+c.discount, ours, peer, peer/ours, c.target+" times faster")
	}
}

func (b *bench) scale() {
	const solve = "solve --discount 0.9 --radius 0.1 --json "
	small, proof := b.save("small.csv", "generate garnet --states 100000 --format csv"), filepath.Join(b.folder, "proof.json")
	b.save("result.json", solve+small+" --certificate "+proof)
	base := b.time(solve + small)
	for _, c := range []struct{ work, words, target string }{
		{"L2", solve + small + " --norm 2", "3"}, {"L3", solve + small + " --norm 3", "10"}, {"verify", "verify " + small + " " + proof, "15"},
	} {
		ours := b.time(c.words)
		line(c.work+" against L1, garnet, 10^5 states", ours, base, ours/base, "within "+c.target+" times")
	}
	large := b.save("large.csv", "generate garnet --states 1000000 --format csv")
	ours, gigabytes := measure(append([]string{b.rmdp}, strings.Fields(solve+large)...)...)
	line("garnet, 10^6 states against 10^5", ours, base, ours/base, fmt.Sprintf("within 20 times, and 1.5 GB: %.2f GB", gigabytes))
}

func (b *bench) proofs() {
	random, instance, sum := rand.New(rand.NewPCG(1, 1)), "terms", 0.0
	for range 1000 {
		term := 1e11 + random.Int64N(9e11)
		instance, sum = fmt.Sprint(instance, " ", term), sum+math.Sqrt(float64(term))
	}
	path := filepath.Join(b.folder, "roots.txt")
	must(os.WriteFile(path, fmt.Appendf(nil, "%s\nthreshold %.0f\n", instance, sum), 0o644), "saving the instance")
	gadget := b.save("roots.yaml", "reduce rootsum "+path)
	// Reading cannot be run alone. A decision about an absorbing state does little else.
	ours, reading := b.time("decide "+gadget), b.time("decide --state term1.minus1 "+gadget)
	line("decide 1000 square roots against reading", ours, reading, ours/reading, "within 3 times")

	model, proof := b.save("z3.yaml", "generate garnet --states 5000 --norm 2"), filepath.Join(b.folder, "z3.json")
	b.save("result.txt", "solve "+model+" --certificate "+proof)
	line("verify --z3, L2 garnet, 5000 states", b.time("verify --z3 "+model+" "+proof), math.NaN(), math.NaN(), "within 30 s")
}
