package network

import (
	"slices"

	"gamut/internal/base/digraph"
	"gamut/internal/model/expr"
	"gamut/internal/model/process"
	"gamut/internal/model/protocol"
)

// This file knows who can send or receive which label on which queue. futures.go
// knows who still can from a given local state. The reduction asks, to keep its sets small.

// A traffic is the messages with one label on one queue.
type traffic struct {
	label            int32
	readers, writers []user
	signatures       []protocol.Signature
}

type trafficKey struct{ queue, label int32 }

// A labelKey is what a receive matches. Only kmc's machines have a sort in it.
type labelKey struct{ label, sort string }

// A user is an actor, with the number that it has for one of its actions.
type user struct{ actor, slot int32 }

type slotKey struct {
	session, label, peer int32
	send                 bool
}

// use notes that an actor may take an action on a queue, and returns its slot and its traffic.
func (n *Network) use(actor int32, session int, action protocol.Action, q int32) (int32, *traffic) {
	name := labelKey{action.Label, action.Sort}
	label, ok := n.labels[name]
	if !ok {
		label = int32(len(n.labels))
		n.labels[name] = label
	}
	slots := n.actors[actor].slots
	key := slotKey{int32(session), label, int32(action.Peer), action.Send}
	slot, ok := slots[key]
	if !ok {
		slot = int32(len(slots))
		slots[key] = slot
	}
	t := n.traffic[trafficKey{q, label}]
	if t == nil {
		t = &traffic{label: label}
		n.traffic[trafficKey{q, label}] = t
	}
	queue := n.queues[q]
	if action.Send {
		t.writers = appendNew(t.writers, user{actor, slot})
		queue.writers = appendNew(queue.writers, actor)
	} else {
		t.readers = appendNew(t.readers, user{actor, slot})
		queue.readers = appendNew(queue.readers, actor)
	}
	return slot, t
}

func (n *Network) trafficOf(q int32, action protocol.Action) *traffic {
	return n.traffic[trafficKey{q, n.labels[labelKey{action.Label, action.Sort}]}]
}

// exchangeEdge fills in what an edge of a send or a receive has in common.
func (n *Network) exchangeEdge(e *edge, s *sharedName, leader int32, role protocol.Role, action protocol.Action) {
	e.on = s.queues[sessionQueue{leader, s.protocol.Queue(role, action)}]
	e.traffic = n.trafficOf(e.on, action)
	e.label = e.traffic.label
	switch {
	case action.Send:
		e.kind = Send
	case s.protocol.IsCrash(action.Label):
		e.kind = Detect
	default:
		e.kind = Receive
	}
}

// MayRunAhead reports whether some actor has a cycle in which it sends and never has to wait.
// One that tests a var does not count, since that is how retries are bounded.
func (n *Network) MayRunAhead() bool {
	return slices.ContainsFunc(n.actors, func(a *actor) bool { return a.runsAhead() })
}

func (a *automaton) runsAhead() bool {
	return slices.Contains(digraph.OnCycle(len(a.States), func(state int) (next []int32) {
		for _, t := range a.States[state] {
			if t.Action.Send {
				next = append(next, t.To)
			}
		}
		return next
	}), true)
}

func (p *program) runsAhead() bool {
	assigned := map[*expr.Var]bool{}
	for pc := range p.Code {
		if in := &p.Code[pc]; in.Mutates {
			assigned[in.Vars[0]] = true
		}
	}
	testsVar := func(cond *expr.Expr) bool {
		for sub := range cond.All() {
			if assigned[sub.Var] {
				return true
			}
		}
		return false
	}
	cyclic := digraph.OnCycle(len(p.Code), func(pc int) []process.PC {
		switch in := &p.Code[pc]; {
		case in.Op == process.OpWait && in.Timeout != nil && in.Timeout.Cond != nil && testsVar(in.Timeout.Cond):
			return nil
		case in.Op == process.OpWait:
			return in.Next[len(in.Ports):] // its timeout
		case in.Op == process.OpBranch && testsVar(in.Exprs[0]):
			return nil
		case in.Counts:
			return in.Next[1:]
		default:
			return in.Next
		}
	})
	for pc := range p.Code {
		if cyclic[pc] && p.Code[pc].Op == process.OpSend {
			return true
		}
	}
	return false
}
