package reach

import (
	"context"
	"fmt"
	"slices"

	"example.org/rmdp/internal/exact"
	"example.org/rmdp/internal/fault"
	"example.org/rmdp/internal/flat"
	"example.org/rmdp/solver/internal/qualitative"
	"example.org/rmdp/solver/internal/task"
)

// infinity is the states whose value is infinite with one sign.
type infinity struct {
	*qualitative.Layers
	rows    []int32 // by which an agent who wants that gets it
	claimed bool
}

// findInfinite finds the states from which, with positive probability, a run can be made to go on for
// ever: without arriving, for until, and else with payoffs of one sign that recur and none of the other.
func (s *search) findInfinite(ctx context.Context) error {
	s.infinities = map[flat.Side]*infinity{}
	for _, side := range sides {
		good, bad := s.paying(-side.Sign()), s.paying(side.Sign())
		if s.goal == flat.Until && side == flat.Below {
			good, bad = qualitative.AllEdges, s.Into(func(t int32) bool { return s.M.End(int(t)) == flat.Arrived })
		}
		if good == nil {
			continue
		}
		rows := slices.Clone(s.chosen)
		layers, err := s.coalition(side).Recurrent(ctx, good, bad, rows)
		if err != nil {
			return err
		}
		if len(layers.Order) == 0 {
			continue
		}
		s.infinities[side] = &infinity{Layers: layers, rows: rows}
		if s.infinite == nil {
			s.infinite = make([]int8, s.M.States())
		}
		for _, state := range layers.Order {
			s.infinite[state] = int8(-side.Sign())
		}
	}
	return s.checkOpposed()
}

// checkOpposed refuses an option that lists both infinities. Its value would hang on the rates at which they grow.
func (s *search) checkOpposed() error {
	up, down := s.infinities[flat.Below], s.infinities[flat.Above]
	if up == nil || down == nil {
		return nil
	}
	for state := range int32(s.M.States()) {
		for r := s.M.FirstRow[state]; r < s.M.FirstRow[state+1]; r = s.After(state, r) {
			next := s.Successors(state, r)
			i, j := slices.IndexFunc(next, up.Has), slices.IndexFunc(next, down.Has)
			if i >= 0 && j >= 0 {
				return task.Undecided{Cause: fault.Unproved(fmt.Sprintf(
					"from %s a run may get to a cycle through %s, where the total grows for ever, and to one through %s, where it falls for ever; give --horizon, or a --discount below 1",
					s.where(state), s.where(s.cycleBeyond(flat.Below, next[i])), s.where(s.cycleBeyond(flat.Above, next[j]))))}
			}
		}
	}
	return nil
}

func (p *problem) where(s int32) string { return flat.Where(p.M.Names.At(int(s)), "") }

// claimInfinite makes a side's bounds infinite. That is sound once the open states have
// finite bounds on that side, so that no part of the run can outweigh the infinite one.
func (s *search) claimInfinite(side flat.Side) {
	found := s.infinities[side]
	if found == nil || found.claimed {
		return
	}
	found.claimed = true
	for _, state := range found.Order {
		s.setBound(side, state, exact.Inf(-side.Sign()))
		if s.coalition(side).Agent {
			s.e.Policy.Row[state] = found.rows[state]
		}
	}
	initial := int32(s.M.Initial)
	if found.Has(initial) {
		s.e.Why = s.whyInfinite(side, initial)
	} else if s.e.Why == "" {
		s.e.Why = s.whyInfinite(side, found.Order[0])
	}
}

// cycleBeyond follows the ranks down from a state of infinite value, to one in which the run can stay.
func (s *search) cycleBeyond(side flat.Side, state int32) int32 {
	found := s.infinities[side]
	for {
		next := s.M.Graph().Next(state)
		if s.coalition(side).Agent {
			next = s.Successors(state, found.rows[state])
		}
		i := slices.IndexFunc(next, func(t int32) bool { return found.Has(t) && found.Rank[t] < found.Rank[state] })
		if i < 0 {
			return state
		}
		state = next[i]
	}
}

func (s *search) whyInfinite(side flat.Side, state int32) string {
	chooses := !s.Randomised && s.M.Rows() > s.M.States()
	uncertain := s.M.Uncertain()
	agent, nature := s.coalition(side).Agent && chooses, s.coalition(side).Nature && uncertain
	var who string
	switch {
	case agent && nature:
		who = "the agent and nature can keep it"
	case agent:
		who = "the agent can keep it"
	case nature && chooses:
		who = "whatever the agent does, nature can keep it"
	case nature:
		who = "nature can keep it"
	case chooses || uncertain:
		who = "whatever is chosen, it may stay"
	default:
		who = "it may stay"
	}
	how := "where the payoffs keep adding up"
	if s.goal == flat.Until {
		how = "without ever arriving"
	}
	return fmt.Sprintf("The value of %s is %v, because the run need not end: %s for ever on a cycle through %s, %s.",
		s.where(state), exact.Inf(-side.Sign()).Text(), who, s.where(s.cycleBeyond(side, state)), how)
}

// checkSigns fails if payoffs of both signs can recur in one end component. Their
// mean may be 0 there, and then no precision brings the bounds together.
func (s *search) checkSigns(ctx context.Context) error {
	if !s.mixed() {
		return nil
	}
	of, err := qualitative.Coalition{Graph: s.Graph, Agent: true, Nature: true}.EndComponents(ctx, s.order, nil, endComponentRounds)
	if err != nil {
		return err
	}
	if of == nil {
		of = s.Components().Of
	}
	leader, prober := lead(s.order, of), &qualitative.Prober{M: s.M}
	nature := qualitative.Coalition{Graph: s.Graph, Nature: true}
	recurring := func(sign int) []bool { // by leader
		recurs := make([]bool, len(leader))
		for _, state := range s.order {
			aim := qualitative.Aim{Wanted: s.paying(sign), Banned: s.Into(func(t int32) bool { return leader[t] != leader[state] })}
			_, found := s.Find(state, s.M.FirstRow[state], func(r int32) bool { return nature.Achieves(prober, state, r, aim) })
			recurs[leader[state]] = recurs[leader[state]] || found
		}
		return recurs
	}
	gains, losses := recurring(1), recurring(-1)
	for _, state := range s.order {
		if gains[state] && losses[state] {
			return task.Undecided{Cause: fault.Unproved(fmt.Sprintf(
				"payoffs of both signs can recur on a cycle through %s, so the total need not settle; give --horizon, or a --discount below 1", s.where(state)))}
		}
	}
	return nil
}
