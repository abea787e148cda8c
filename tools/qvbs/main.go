// Command qvbs runs rmdp check and rmdp verify on every question about a chain or an
// MDP in the PRISM language in the Quantitative Verification Benchmark Set, compares
// the answers with the published ones, and prints a table for the manual.
//
//	go run ./tools/qvbs -rmdp bin/rmdp QCOMP/benchmarks
//
// A line for each question goes to standard error. The exit code is 1 if a
// certificate is refused, or a proof contradicts a published value.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"time"
)

func main() {
	log.SetFlags(0)
	var r runner
	flag.StringVar(&r.rmdp, "rmdp", "bin/rmdp", "the program to run")
	flag.DurationVar(&r.timeout, "timeout", 5*time.Minute, "the time limit of each run")
	flag.IntVar(&r.memory, "memory", 8, "the memory limit of each run, in GiB")
	flag.Float64Var(&r.maxStates, "max-states", 1e7, "leave out instances whose published number of states is greater")
	only := regexp.MustCompile("")
	flag.TextVar(only, "only", only, "a regular expression: run the questions whose file, constants and name match it")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("give the folder that holds the benchmark set's dtmc and mdp folders")
	}
	questions, err := readQuestions(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	r.folder, err = os.MkdirTemp("", "rmdp-qvbs-")
	if err != nil {
		log.Fatal(err)
	}
	var outcomes []outcome
	for _, q := range questions {
		if only.MatchString(q.String()) {
			o := r.run(q)
			log.Printf("%s: %s", q, o)
			outcomes = append(outcomes, o)
		}
	}
	if err := os.RemoveAll(r.folder); err != nil {
		log.Fatal(err)
	}
	text, sound := table(outcomes)
	fmt.Print(text)
	if !sound {
		os.Exit(1)
	}
}
