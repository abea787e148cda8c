package parallel

import (
	"fmt"
	"strings"
	"testing"
)

func outOfOrder() { panic("out of order") }

func TestAPanicInTheBackgroundReachesTheCallerWithItsTrace(t *testing.T) {
	defer func() {
		if got := fmt.Sprint(recover()); !strings.HasPrefix(got, "out of order") || !strings.Contains(got, "outOfOrder") {
			t.Errorf("recovered %s", got)
		}
	}()
	Go(outOfOrder)()
}
