package flat

import "example.org/rmdp/internal/fault"

// Coupled reports whether it matters in a state that its actions share a ball.
// It does not if at most one of them can be changed, or if a free agent has
// nature's help, since nature then spends all on one action. Other states go row by row.
func (m *Model) Coupled(s int) bool {
	if !m.Shared || m.Helpful && m.Plan == nil {
		return false
	}
	uncertain := 0
	for r, end := m.RowsOf(s); r < end && uncertain < 2; r++ {
		if m.Branches(r) && !m.Set(r).Radius.IsZero() {
			uncertain++
		}
	}
	return uncertain == 2
}

// SharedSet returns the ball of a state's rows that have several successors.
func (m *Model) SharedSet(s int) *Set {
	first, end := m.RowsOf(s)
	for r := first; r < end; r++ {
		if m.Branches(r) {
			return m.Set(r)
		}
	}
	return m.Set(first)
}

// NotShared ends the cause of a fault that shared balls give rise to.
const NotShared = " cannot go with shared balls (rectangular: state)"

// CheckShared refuses a kind of set that the actions of a state cannot share.
func (n Norm) CheckShared() error {
	switch n {
	case Infinity:
		return fault.New("an L-infinity ball"+NotShared, "use a finite norm, or --rectangular action: sharing an L-infinity ball would change nothing")
	case Intervals:
		return fault.New("intervals"+NotShared, "give probabilities and a radius, or use --rectangular action")
	case Scenarios:
		return fault.New("scenarios"+NotShared, "give one distribution and a radius, or use --rectangular action")
	}
	return nil
}

func (m *Model) checkShared() error {
	for s := 0; s < m.States() && m.Shared; s++ {
		ball := m.SharedSet(s)
		for r, end := m.RowsOf(s); r < end; r++ {
			err := m.Set(r).Norm.CheckShared()
			if err == nil && !m.Set(r).Equal(*ball) {
				err = fault.New("a norm or radius of an action's own"+NotShared, "give all the state's actions the same, or use --rectangular action")
			}
			if err != nil && m.Branches(r) {
				return fault.About(m.Where(s, r), err)
			}
		}
	}
	return nil
}
