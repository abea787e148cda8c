package syntax

// Op is what an expression does. Operators and functions are their own spelling.
type Op string

// The leaves.
const (
	Integer    Op = "integer"
	Decimal    Op = "decimal"
	True       Op = "true"
	False      Op = "false"
	Identifier Op = "identifier"
	Label      Op = "label"
	Operator   Op = "operator" // P, R, T, a filter and their like, in a property
)

// The operators.
const (
	If       Op = "?"
	Implies  Op = "=>"
	Iff      Op = "<=>"
	Or       Op = "|"
	And      Op = "&"
	Not      Op = "!"
	Equal    Op = "="
	Unequal  Op = "!="
	Less     Op = "<"
	AtMost   Op = "<="
	Greater  Op = ">"
	AtLeast  Op = ">="
	Add      Op = "+"
	Subtract Op = "-"
	Multiply Op = "*"
	Divide   Op = "/"
	Negate   Op = "unary -"
)

// The functions. The operator ^ is Pow.
const (
	Min   Op = "min"
	Max   Op = "max"
	Floor Op = "floor"
	Ceil  Op = "ceil"
	Round Op = "round"
	Pow   Op = "pow"
	Mod   Op = "mod"
	Log   Op = "log"
)

// Expr is an expression.
type Expr struct {
	Span
	Op   Op
	Word string // of a literal, an identifier or a label
	Args []*Expr

	property *Property // of an Operator
}

// Chained reports whether x continues its first operand, as a+b-c continues a+b. A chain counts as one level of nesting.
func (x *Expr) Chained() bool {
	level := precedence[x.Op]
	return level > implication && precedence[x.Args[0].Op] == level
}

// Name is a name where it is written.
type Name struct {
	Span
	Word string
}

// Type is the type of a value, as the language spells it.
type Type string

// The types. A double is a rational number.
const (
	Bool   Type = "bool"
	Int    Type = "int"
	Double Type = "double"
)

// Definition is a constant, a formula or a label.
type Definition struct {
	Span
	Name  Name
	Type  Type  // empty for a formula, which may have any
	Value *Expr // nil for an open constant
}

// Definitions are what both a model and a file of properties may define.
type Definitions struct {
	Constants, Formulas, Labels []Definition
}

// Model is a chain or an MDP.
type Model struct {
	Definitions
	Chain   bool
	Globals []Variable
	Modules []Module
	Init    *Expr // nil without an init block
	Rewards []Rewards
}

// Variable declares a variable.
type Variable struct {
	Name      Name
	Type      Type
	Low, High *Expr // nil for a bool, and for an int without a range
	Init      *Expr // may be nil
}

// Module is a module, or with a Base the renaming of one.
type Module struct {
	Name      Name
	Variables []Variable
	Commands  []Command

	Base    *Name
	Renames []Rename
}

// Rename replaces a name.
type Rename struct{ Old, New Name }

// Command is a guarded command.
type Command struct {
	Span
	Action   Name // zero if there is none
	Guard    *Expr
	Branches []Branch
}

// Branch is an update with its probability.
type Branch struct {
	P, Upper    *Expr // P is nil for a command's only update, and Upper unless P is an interval's lower end
	Assignments []Assignment
}

// Assignment gives a variable its next value.
type Assignment struct {
	Span
	Variable Name
	Value    *Expr
}

// Rewards is a reward structure.
type Rewards struct {
	Name  Name // its Word is empty if there is none
	Items []Reward
}

// Reward is an item of a reward structure.
type Reward struct {
	Action       *Name // nil for a state reward
	Guard, Value *Expr
}

// Properties is a file of properties.
type Properties struct {
	Definitions
	List []*Property
}

// Direction says what the agent or nature wants.
type Direction string

// The directions.
const (
	Unstated Direction = ""
	Least    Direction = "min"
	Greatest Direction = "max"
)

// Opposite exchanges Least and Greatest.
func (d Direction) Opposite() Direction {
	return map[Direction]Direction{Least: Greatest, Greatest: Least}[d]
}

// Path is the operator between a property's brackets.
type Path string

// The paths.
const (
	Eventually    Path = "F" // also U
	Globally      Path = "G"
	Cumulative    Path = "C"
	Instantaneous Path = "I"
)

// Property is a query or a state expression, under at most one filter.
type Property struct {
	Span
	Name        string
	Unsupported string // what it uses that has no meaning here; the fields below are then not to be read

	Filter string // min, max, forall, exists or state; empty without a filter
	States *Expr  // of the filter; nil for all

	Query *Query // nil if the property is Value
	Value *Expr
}

// Query is a P, R or T operator.
type Query struct {
	Text          string // on one line, and without an older filter
	Letter        string
	Structure     *Expr     // of R: a Label for a name, or else a number from 1; nil for the first
	First, Second Direction // as in Pmaxmin
	Relation      Op        // empty for =?
	Threshold     *Expr

	Path        Path
	While, Goal *Expr // While is the left side of U, or nil; Goal is the operand of F, G or U
	Steps       *Expr // nil without a bound
	Strict      bool  // the bound is <Steps
}
