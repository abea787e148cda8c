package certificate_test

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"

	"example.org/rmdp/certificate"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/sample"
)

func refusal(text string) error {
	_, err := certificate.Read(background, strings.NewReader(text), "proof.json")
	return err
}

func TestNullStandsNowhere(t *testing.T) {
	value := regexp.MustCompile(`[:\[,] ?("[^"]*"|\[[^\[\]]*\]|\{[^{}]*\})[,\]}\n]`)
	tried := 0
	for _, p := range []proof{weights, sharedBalls, leaks, deadline} {
		_, c := p.build(t)
		c.Flags.Radius, c.Flags.Lots = "1", mostlyLeft
		text := written(t, c)
		for from := 0; from < len(text); from++ {
			if at := value.FindStringSubmatchIndex(text[from:]); at != nil && at[0] == 0 {
				if tried++; refusal(text[:from+at[2]]+"null"+text[from+at[3]:]) == nil {
					t.Errorf("%s: null is taken for %s", p.name, text[from+at[2]:from+at[3]])
				}
			}
		}
	}
	if err := refusal(strings.Replace(byHand, `"0.55"`, "null", 1)); tried < 200 || !strings.Contains(fmt.Sprint(err), `proof.json:3: this is not a certificate: the value at "/lower/l1" is null`) {
		t.Errorf("%d places: %v", tried, err)
	}
}

func TestVersion1HasNoKeyOfVersion2(t *testing.T) {
	for _, keys := range []string{
		`"ranks": {}`, `"steps": []`, `"st\u0065ps": []`, `"lower_witnesses": [{"p": "0"}]`, `"upper_witnesses": [{"index": "0"}]`, `"lower_witnesses": [{"escape": {}}]`,
		`"flags": {"avoid": ""}`, `"flags": {"horizon": ""}`, `"flags": {"rectangular": ""}`, `"flags": {"ignore": ""}`, `"flags": {"lots": {}}`, `"flags": {"schedule": []}`,
	} {
		if err := refusal(`{` + keys + `, "format": "rmdp-certificate/1"}`); !strings.Contains(fmt.Sprint(err), "is unknown in rmdp-certificate/1") {
			t.Errorf("%s: %v", keys, err)
		}
		if c := read(t, `{`+keys+`, "format": "rmdp-certificate/2"}`); c.Flags.Schedule != nil {
			t.Error("an empty schedule is not an absent one")
		}
	}
	sample.Must(t, refusal(`{"format": "rmdp-certificate/1", "state": "p", "flags": {"policy": {"p": "steps"}},
		"lower": {"p": "0", "null": "1"}, "upper": {"steps": "0"}, "lower_witnesses": [{"state": "p", "action": "null"}]}`))
}

// The cases follow "Numbers" and "Limits" in docs/certificates.md.
func TestNumbersAreReadAsSpecified(t *testing.T) {
	for text, want := range map[string]string{
		"+1": "1", "−1/02": "-1/2", "010": "10", ".5": "1/2", "5.": "5", "-0": "0", "1E+2": "100", "2.5e−1": "1/4", "1e1005": "1e1005", "1e-1007": "1e-1007",
		"": "", " 1": "", "1 ": "", ".": "", "e1": "", "1e": "", "--1": "", "1/0": "", "1/-2": "", "1.5/2": "", "1/2e1": "", "1,5": "", "50%": "", "1_0": "",
		"0x10": "", "Inf": "", "+inf": "", "NaN": "", "١": "", "1e1006": "", "1e-1008": "",
	} {
		var x certificate.Number
		if err := x.UnmarshalText([]byte(text)); (err != nil) != (want == "") || err == nil && x.Rat().Cmp(sample.Rat(want)) != 0 {
			t.Errorf("%q: got %v and %v, want %q", text, x, err, want)
		}
	}
}

func TestTooLargeIsALimit(t *testing.T) {
	long := strings.Repeat("s", 1<<20)
	c := &certificate.Certificate{Format: certificate.Format2, Steps: make([]certificate.Step, 1100)}
	for k := range c.Steps {
		c.Steps[k].Lower = map[string]certificate.Number{long: {}}
	}
	if err := c.Write(background, io.Discard); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("writing: %v", err)
	}
	if err := refusal(strings.Replace(byHand, `"0.55"`, `"1e999999"`, 1)); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("a long number: %v", err)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(128 << 20))
	if err := refusal(`{"format": "rmdp-certificate/2", "steps": [` + strings.Repeat("{},", 1_000_000) + "{}]}"); !errors.Is(err, fault.ErrLimit) {
		t.Errorf("reading: %v", err)
	}
}
