package flat

import "example.org/rmdp/internal/fault"

// Choices holds the lines of a policy against a model, one at a time.
type Choices struct {
	m     *Model
	index map[string]int
}

// Choices returns the judge of a policy's names.
func (m *Model) Choices() *Choices { return &Choices{m, m.Index()} }

// State returns the state that a policy names.
func (c *Choices) State(name string) (int, error) { return c.m.findState(c.index, name) }

// Check refuses an action that a state does not have.
func (c *Choices) Check(s int, action string) error {
	if _, err := c.m.findAction(s, action); err != nil {
		return fault.About(Where(c.m.Names.At(s), ""), err)
	}
	return nil
}
