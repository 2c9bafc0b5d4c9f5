package engine

import (
	"slices"

	"github.com/celauthz/celauthz/metadata"
)

// stepIndex finds the steps that can apply to a request, so that a policy with
// a step for each of thousands of services costs no more than a short one.
// Each list holds positions of steps, in order.
type stepIndex struct {
	all, unguarded []int
	byIdP, bySP    guardedSteps
}

// guardedSteps are those whose when is false for all but some entity IDs.
type guardedSteps struct {
	all  []int
	byID map[string][]int
}

func newStepIndex(steps []step) (index stepIndex) {
	// Steps that share one long list of IDs could fill the memory; past this many entries, they are just asked.
	room := 4 << 20
	for i, s := range steps {
		index.all = append(index.all, i)
		if s.when == nil || s.when.Guard().Entity == "" || len(s.when.Guard().IDs) > room {
			index.unguarded = append(index.unguarded, i)
			continue
		}
		guard := s.when.Guard()
		if room -= len(guard.IDs); guard.Entity == "idp" {
			index.byIdP.add(i, guard.IDs)
		} else {
			index.bySP.add(i, guard.IDs)
		}
	}
	return index
}

func (g *guardedSteps) add(position int, ids []string) {
	if g.byID == nil {
		g.byID = map[string][]int{}
	}
	g.all = append(g.all, position)
	for _, id := range ids {
		if known := g.byID[id]; len(known) == 0 || known[len(known)-1] != position {
			g.byID[id] = append(known, position)
		}
	}
}

func (g *guardedSteps) candidates(entity *metadata.Entity) []int {
	if len(g.all) == 0 || entity == nil || entity.EntityID == "" {
		return g.all // without the ID, each guard must get its chance to fail
	}
	return g.byID[entity.EntityID]
}

// candidates returns the positions of the steps that can apply to a run, in order.
func (x *stepIndex) candidates(r *run, everyStep bool) []int {
	if everyStep || len(x.unguarded) == len(x.all) {
		return x.all
	}
	merged := append(append(append(r.candidates[:0], x.unguarded...), x.byIdP.candidates(r.IdP)...), x.bySP.candidates(r.SP)...)
	slices.Sort(merged)
	r.candidates = merged
	return merged
}
