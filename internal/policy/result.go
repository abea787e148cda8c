package policy

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/memory"
	"example.org/rmdp/internal/table"
	"example.org/rmdp/internal/text"
)

// resultState is what is used of a state in a result of rmdp solve --json.
type resultState struct {
	Name   scalar            `json:"name"`
	Action scalar            `json:"action"`
	Policy map[string]scalar `json:"policy"`
	Value  scalar            `json:"value"`
	Lower  scalar            `json:"lower"`
	Upper  scalar            `json:"upper"`

	line int
}

// scalar is the text of a JSON string or number, with the offset of its end.
type scalar struct {
	text string
	end  int64
}

// UnmarshalJSONFrom reads a scalar, and leaves it empty for null.
func (s *scalar) UnmarshalJSONFrom(decoder *jsontext.Decoder) error {
	token, err := decoder.ReadToken()
	switch kind := token.Kind(); {
	case err != nil:
		return err
	case kind == '"' || kind == '0':
		s.text = token.String()
	case kind != 'n':
		return errors.New("not text or a number")
	}
	s.end = decoder.InputOffset()
	return nil
}

func isJSON(head string) bool {
	return strings.HasPrefix(strings.TrimSpace(head), "{") || listsStates.MatchString(head)
}

// isPlainMap reports whether a policy starts with a line such as good: run, and has no table below that.
func isPlainMap(head string) bool {
	_, err := table.Find(head, stateColumn, actionColumn)
	return err != nil && entryLine.MatchString(head) && !strategyLine.MatchString(head)
}

var entryLine = regexp.MustCompile(`\A(\s*(#.*|---)\n)*\s*[^\n:]+:\s`)

// listsStates tells a result, whose states are a list, from a plain map.
var listsStates = regexp.MustCompile(`(?i)"states"[\s\x{a0}]*:[\s\x{a0}]*\[`)

func parseResult(content string) ([]resultState, error) {
	if err := memory.Need(8*int64(len(content)), "the result"); err != nil {
		return nil, err
	}
	var result struct {
		States []resultState `json:"states"`
	}
	if err := json.Unmarshal([]byte(content), &result, json.MatchCaseInsensitiveNames(true)); err != nil {
		return nil, text.JSONFault(content, err, "a result", "give the output of rmdp solve --json")
	}
	line, counted := 1, int64(0)
	for i, s := range result.States {
		end := max(s.Name.end, counted)
		line, counted = line+strings.Count(content[counted:end], "\n"), end
		result.States[i].line = line
		if s.Name.end == 0 {
			return nil, fault.New(fmt.Sprintf("entry %d of the states has no name", i+1), "give the output of rmdp solve --json")
		}
	}
	return result.States, nil
}

const mapRemedy = "give the output of rmdp solve --json, a CSV file with a header, or for each state a line with its name, a colon and its action or value"

// decodeMap returns the keys and values, in turn, of a text that is one YAML or JSON map.
func decodeMap(content string) ([]*yaml.Node, error) {
	if len(content) > 16<<20 {
		return nil, fault.Limit("a plain map is past the limit of 16 MiB", "write it as CSV")
	}
	if err := memory.Need(60*int64(len(content)), "the map"); err != nil {
		return nil, err
	}
	var document, next yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(content))
	err := decoder.Decode(&document)
	isMap := err == nil && document.Content[0].Kind == yaml.MappingNode
	for isMap && err == nil {
		err = decoder.Decode(&next)
		if err == nil && next.Content[0].Tag != "!!null" {
			return nil, fault.At(next.Line, fault.New("a second YAML document starts here", "keep all states in one map"))
		}
	}
	before, _, noBreak := strings.Cut(content, "\u00a0")
	switch invalid := err != nil && !errors.Is(err, io.EOF); {
	case invalid && noBreak:
		return nil, fault.At(1+strings.Count(before, "\n"), fault.New("a no-break space stands in the map", "replace it by a plain space"))
	case invalid:
		return nil, fault.New("this is not a map from states: "+text.Visible(strings.TrimPrefix(err.Error(), "yaml: ")), mapRemedy)
	case !isMap:
		return nil, fault.New("this is not a map from states", mapRemedy)
	}
	return document.Content[0].Content, nil
}

// parseMap reads a map from each state to a scalar, or to a map of scalars. The scalar is both Action and Value.
func parseMap(content string) (states []resultState, err error) {
	entries, err := decodeMap(content)
	for pair := range slices.Chunk(entries, 2) {
		key, value := pair[0], pair[1]
		s := resultState{Name: scalar{text: key.Value}, Action: scalar{text: value.Value}, Value: scalar{text: value.Value}, line: key.Line}
		plain := key.Kind == yaml.ScalarNode && (value.Kind == yaml.ScalarNode || value.Kind == yaml.MappingNode)
		if value.Kind == yaml.MappingNode {
			s.Policy = map[string]scalar{}
			for share := range slices.Chunk(value.Content, 2) {
				_, repeated := s.Policy[share[0].Value]
				plain = plain && !repeated && share[0].Kind == yaml.ScalarNode && share[1].Kind == yaml.ScalarNode
				s.Policy[share[0].Value] = scalar{text: share[1].Value}
			}
		}
		states = append(states, s)
		if !plain {
			return nil, fault.At(key.Line, fault.New("the entry "+fault.Quote(key.Value)+" has a list, an alias, a repeated key or maps within maps", mapRemedy))
		}
	}
	return states, err
}

// eachState gives use the states of a result, or of a plain map, and places any fault on their lines.
func eachState(ctx context.Context, source *text.Source, use func(*resultState) error) error {
	content, err := source.All(ctx, lineLimit)
	parse := parseMap
	switch {
	case err != nil:
		return err
	case strings.Contains(source.Head, `"rmdp-certificate/`):
		return fault.New("this is a certificate", "give the output of rmdp solve --json")
	case listsStates.MatchString(content):
		parse = parseResult
	}
	states, err := parse(content)
	for i := 0; i < len(states) && err == nil; i++ {
		err = fault.At(states[i].line, use(&states[i]))
	}
	return err
}

func (d *decisions) addState(s *resultState) error {
	at := moment{state: s.Name.text}
	if len(s.Policy) == 0 {
		return d.choose(at, s.Action.text, s.line)
	}
	for _, action := range slices.Sorted(maps.Keys(s.Policy)) {
		p, err := longNumber("the probability", s.Policy[action].text)
		if err == nil {
			err = d.weigh(at, action, p, s.line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// longNumber reads a number that may have as many digits as a result's, which is more than a model's.
func longNumber(what, digits string) (exact.Number, error) {
	if x, err := exact.ParseUpTo(digits, max(len(digits), exact.MaxDigits)); err == nil {
		return x, nil
	}
	return fault.Number(what, digits)
}
