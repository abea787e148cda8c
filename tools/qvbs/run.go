package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"example.org/rmdp/internal/exact"
)

type runner struct {
	rmdp      string
	timeout   time.Duration
	memory    int // GiB
	maxStates float64
	folder    string // for certificates
}

// result is the JSON of one property.
type result struct {
	Unsupported string `json:"unsupported"`
	Error       string `json:"error"`
	Answer      string `json:"answer"`
	Lower       string `json:"lower"`
	Upper       string `json:"upper"`
}

// outcome is what became of a question.
type outcome struct {
	question
	result
	found         int    // states
	missed        string // why it was not proved; empty if it was
	uncertified   bool   // it was proved, but is too large for a certificate
	check, verify time.Duration
}

const (
	refusedCertificate = "the certificate is refused"
	largeCertificate   = "too large for a certificate"
)

func (o outcome) String() string {
	if o.missed != "" {
		return o.missed
	}
	return fmt.Sprintf("%d states, %s, %s; check %.2fs, verify %.2fs", o.found, o.shown(), o.standing(), o.check.Seconds(), o.verify.Seconds())
}

func (r result) shown() string { return cmp.Or(r.Answer, "["+r.Lower+", "+r.Upper+"]") }

// call runs rmdp, which keeps to GOMEMLIMIT. It returns the output, the processor time, and for an exit code other than 0 the reason.
func (r runner) call(args ...string) (out []byte, took time.Duration, failure string) {
	command := exec.Command(r.rmdp, append(args, "--timeout", r.timeout.String())...)
	command.Env = append(os.Environ(), fmt.Sprintf("GOMEMLIMIT=%dGiB", r.memory))
	start := time.Now()
	out, err := command.Output()
	exit, failed := errors.AsType[*exec.ExitError](err)
	switch {
	case err == nil:
	case !failed:
		return out, 0, err.Error()
	case exit.ExitCode() == 1:
		failure = refusedCertificate
	case time.Since(start) >= r.timeout:
		failure = "out of time"
	default:
		failure = reason(string(exit.Stderr) + string(out))
	}
	return out, command.ProcessState.UserTime() + command.ProcessState.SystemTime(), failure
}

// reason sorts a message into the kinds that the table counts.
func reason(message string) string {
	for _, kind := range []string{"past the limit of 10^7 states", "past the limit of 2*10^8 transitions"} {
		if strings.Contains(message, kind) {
			return kind
		}
	}
	switch {
	case strings.Contains(message, "GOMEMLIMIT"):
		return "out of memory"
	case strings.Contains(message, "a certificate for"):
		return largeCertificate
	}
	return strings.Join(strings.Fields(message), " ")
}

func (r runner) run(q question) outcome {
	info, err := os.Stat(q.model)
	switch {
	case err != nil || info.Size() == 0:
		return outcome{question: q, missed: "the model's file is missing"}
	case q.states > r.maxStates:
		return outcome{question: q, missed: fmt.Sprintf("more than %.0f states", r.maxStates)}
	}
	o := r.check(q, "--certificates", r.folder)
	switch o.missed {
	case "":
		_, o.verify, o.missed = r.call("verify", q.model, filepath.Join(r.folder, "1.json"))
	case largeCertificate:
		o = r.check(q)
		o.uncertified = true
	}
	return o
}

func (r runner) check(q question, flags ...string) outcome {
	o := outcome{question: q}
	args := append([]string{"check", q.model, "--property", q.text, "--json"}, flags...)
	if q.constants != "" {
		args = append(args, "--const", q.constants)
	}
	var out []byte
	out, o.check, o.missed = r.call(args...)
	var report struct {
		States  int      `json:"states"`
		Results []result `json:"results"`
	}
	if json.Unmarshal(out, &report) == nil && len(report.Results) == 1 {
		o.found, o.result = report.States, report.Results[0]
	}
	switch {
	case o.Unsupported != "":
		o.missed = "not supported: " + o.Unsupported
	case o.Error != "" && o.missed != "out of time":
		o.missed = reason(o.Error)
	}
	return o
}

// The standings of a proved answer against the published one.
const (
	unpublished = "none is published"
	agrees      = "agrees"
	inexact     = "corrects a published estimate"
	contradicts = "CONTRADICTS the published value"
)

// standing compares with the published answer. A number that is not a fraction went through a float64, even from an exact engine.
func (o outcome) standing() string {
	if o.published == "" {
		return unpublished
	}
	if o.Answer == o.published || o.Lower == "inf" && o.published == "inf" {
		return agrees
	}
	value, errValue := exact.Parse(o.published)
	lower, errLower := exact.Parse(o.Lower)
	upper, errUpper := exact.Parse(o.Upper)
	if o.Answer != "" || errors.Join(errValue, errLower, errUpper) != nil {
		return contradicts
	}
	var slack exact.Number
	switch {
	case !o.exact:
		slack = value.Abs().Mul(exact.Frac(1, 1e6))
	case !strings.Contains(o.published, "/"):
		slack = value.Abs().Shift(-52)
	}
	switch {
	case lower.Sub(slack).AtMost(value) && value.AtMost(upper.Add(slack)):
		return agrees
	case o.exact:
		return contradicts
	}
	return inexact
}
