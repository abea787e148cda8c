package flat

import "example.org/rmdp/internal/flat/naming"

// Names is [naming.Names].
type Names = naming.Names

// Variables is [naming.Variables].
type Variables = naming.Variables

// These are in package naming, to which their callers are moving.
var (
	NamesOf  = naming.Of
	WholeID  = naming.WholeID
	IsUnseen = naming.IsUnseen
	ReadList = naming.ReadList
)

// FindState is Names.Resolve.
func (m *Model) FindState(name string) (int, bool) { return m.Names.Resolve(name) }

// Lacks is Names.Lacks.
func (m *Model) Lacks(name string) bool { return m.Names.Lacks(name) }
