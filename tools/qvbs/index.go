package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"example.org/rmdp/internal/language/property"
	"example.org/rmdp/internal/language/syntax"
)

// question is a property of one instance.
type question struct {
	family, model, constants string
	name, text               string
	states                   float64 // the greatest published count, or 0
	published                string  // yes, no, inf, a number, or empty
	exact                    bool
}

func (q question) String() string {
	return strings.Join(strings.Fields(filepath.Base(q.model)+" "+q.constants+" "+q.name), " ")
}

// instance is what is read of one setting of a model's constants.
type instance struct {
	Values []struct {
		Name  string         `json:"name"`
		Value jsontext.Value `json:"value"`
	} `json:"values"`
	States []struct {
		Number float64 `json:"number"`
	} `json:"states"`
	Results []struct {
		Property string         `json:"property"`
		Value    jsontext.Value `json:"value"`
		Note     string         `json:"note"`
	} `json:"results"`
}

func readQuestions(folder string) (all []question, err error) {
	for _, kind := range []string{"dtmc", "mdp"} {
		paths, _ := filepath.Glob(filepath.Join(folder, kind, "*", "index.json")) // the pattern is well formed
		for _, path := range paths {
			questions, err := readFamily(path)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
			all = append(all, questions...)
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s has no dtmc/*/index.json or mdp/*/index.json with a model in the PRISM language", folder)
	}
	return all, nil
}

func readFamily(path string) (questions []question, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var family struct {
		Files []struct {
			Original  jsontext.Value `json:"original-file"` // a name, or a list of them
			Instances []instance     `json:"open-parameter-values"`
		} `json:"files"`
	}
	if err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &family, jsontext.AllowDuplicateNames(true)); err != nil {
		return nil, err
	}
	folder := filepath.Dir(path)
	for _, file := range family.Files {
		var names []string
		if json.Unmarshal(file.Original, &names) != nil || len(names) != 2 || !slices.Contains([]string{".prism", ".pm", ".nm"}, filepath.Ext(names[0])) {
			continue
		}
		properties, err := readProperties(filepath.Join(folder, names[1]))
		if err != nil {
			return nil, err
		}
		if len(file.Instances) == 0 {
			file.Instances = []instance{{}}
		}
		for _, in := range file.Instances {
			for _, p := range properties.List {
				q := question{family: filepath.Base(folder), model: filepath.Join(folder, names[0]), name: p.Name, text: property.Alone(properties.Definitions, p.Plain())}
				questions = append(questions, in.complete(q))
			}
		}
	}
	return questions, nil
}

func readProperties(path string) (*syntax.Properties, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return syntax.ParseProperties(&syntax.Source{Name: path, Text: strings.TrimPrefix(string(text), "\ufeff")})
}

func (in instance) complete(q question) question {
	var settings []string
	for _, v := range in.Values {
		settings = append(settings, v.Name+"="+string(v.Value))
	}
	q.constants = strings.Join(settings, ",")
	for _, count := range in.States {
		q.states = max(q.states, count.Number)
	}
	for _, r := range in.Results {
		if r.Property == q.name {
			q.published, q.exact = publishedValue(r.Value), strings.HasSuffix(r.Note, "exact")
		}
	}
	return q
}

func publishedValue(value jsontext.Value) string {
	var fraction struct {
		Num jsontext.Value `json:"num"`
		Den jsontext.Value `json:"den"`
	}
	if json.Unmarshal(value, &fraction) == nil {
		return string(fraction.Num) + "/" + string(fraction.Den)
	}
	return cmp.Or(map[string]string{"true": "yes", "false": "no", `"∞"`: "inf", `"\u221E"`: "inf", `"\u221e"`: "inf"}[string(value)], string(value))
}
