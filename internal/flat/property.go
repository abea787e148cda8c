package flat

import (
	"context"

	"example.org/rmdp/internal/fault"
)

// askProperty returns a copy of a model that has no question, with the one of the property in the flags.
func (m *Model) askProperty(_ context.Context, _ Flags) (*Model, error) {
	return nil, fault.New("properties cannot be read", "give --target or --until")
}
