package table_test

import (
	"fmt"
	"strings"
	"testing"

	"example.org/rmdp/internal/table"
)

func TestTheEarliestAmbiguousNumberIsNamedInAnyOrderOfReading(t *testing.T) {
	for _, lines := range [][]int{{3, 7}, {7, 3}} {
		var all table.Marks
		for _, line := range lines {
			var part table.Marks
			if _, err := part.Number("the reward", fmt.Sprintf("%d.000", line), line); err != nil {
				t.Fatal(err)
			}
			all.Add(part)
		}
		if err := all.Check(';'); !strings.HasPrefix(fmt.Sprint(err), `line 3: "3.000" is ambiguous`) {
			t.Errorf("in the order %v: %v", lines, err)
		}
	}
}
