package engine

import (
	"slices"

	"github.com/celauthz/celauthz/internal/celvalue"
)

// rename moves all attributes at once, so that two can swap names.
type rename struct {
	tables    []map[string][]string // the first that knows a name wins
	duplicate bool
}

func (n *rename) targets(name string) ([]string, bool) {
	for _, table := range n.tables {
		if targets, ok := table[name]; ok {
			return targets, true
		}
	}
	return nil, false
}

func (n *rename) apply(r *run) (bool, error) {
	if err := r.payForAttributes(); err != nil {
		return false, err
	}
	var renamed map[string][]string
	staying, contested := r.names[:0], false
	for name, values := range r.Attributes {
		targets, moves := n.targets(name)
		if !moves || n.duplicate {
			staying = append(staying, name)
		}
		if moves && renamed == nil {
			renamed = make(map[string][]string, len(r.Attributes))
		}
		for _, target := range targets {
			r.Meter.Spend(perAttribute)
			before := len(renamed)
			renamed[target] = values
			contested = contested || len(renamed) == before
		}
	}
	if r.names = staying; renamed == nil {
		return true, nil
	}
	if contested {
		n.merge(r, renamed)
	}
	for _, name := range staying {
		if _, replaced := renamed[name]; !replaced {
			renamed[name] = r.Attributes[name]
		}
	}
	r.Attributes, r.owned = renamed, true
	return true, nil
}

// merge fills renamed again for the rare request in which several attributes
// get one name. They join in the order of their old names, and a value that an
// earlier one brought is not repeated.
func (n *rename) merge(r *run, renamed map[string][]string) {
	clear(renamed)
	for _, name := range celvalue.Names(r.Attributes) {
		targets, _ := n.targets(name)
		for _, target := range targets {
			earlier, values := renamed[target], r.Attributes[name]
			if !r.Meter.Spend(int64(len(earlier)+len(values)) * perAttribute) {
				return
			}
			seen := make(map[string]bool, len(earlier))
			for _, value := range earlier {
				seen[value] = true
			}
			fresh := slices.DeleteFunc(slices.Clone(values), func(value string) bool { return seen[value] })
			renamed[target] = slices.Concat(earlier, fresh)
		}
	}
}
