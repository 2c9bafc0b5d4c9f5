package engine

import (
	"slices"
	"strings"

	"github.com/celauthz/celauthz/internal/eval/attrset"
)

// rename moves all attributes at once, so that two can swap names.
type rename struct {
	tables    []*attrset.Table[[]string] // the first that knows a name wins
	duplicate bool
}

func (n *rename) targets(name string) ([]string, bool) {
	for _, table := range n.tables {
		if targets, ok := table.Get(name); ok {
			return targets, true
		}
	}
	return nil, false
}

func (n *rename) apply(r *run) (bool, error) {
	if err := r.payForAttributes(); err != nil {
		return false, err
	}
	entries := r.Attributes.Entries()
	renamed := r.entries[:0]
	moved := false
	for i := range entries {
		e := &entries[i]
		targets, moves := n.targets(e.Name)
		moved = moved || moves
		if !moves || n.duplicate {
			renamed = attrset.Append(renamed, e.Name, e.Values)
		}
		if !r.Meter.Spend(int64(len(targets)) * perAttribute) {
			return false, r.Meter.Err()
		}
		for _, target := range targets {
			renamed = attrset.Append(renamed, target, e.Values)
		}
	}
	r.entries = renamed
	if !moved {
		return true, nil
	}
	if len(renamed) > attrset.Short || attrset.RepeatsName(renamed) {
		r.entries = n.merge(r, entries)
	}
	r.entries = r.Attributes.Replace(r.entries)
	return true, nil
}

// merge is for the rare request in which several attributes may get one name.
// They join in the order of their old names, a value that an earlier one
// brought is not repeated, and together they replace one that had the name.
func (n *rename) merge(r *run, entries []attrset.Entry) []attrset.Entry {
	sortByName(entries)
	if r.positions == nil || len(r.positions) > 4*len(entries) {
		r.positions = make(map[string]int, len(entries))
	}
	clear(r.positions)
	renamed := r.entries[:0]
	for _, e := range entries {
		targets, _ := n.targets(e.Name)
		for _, target := range targets {
			if i, taken := r.positions[target]; taken {
				renamed[i].Values = union(r, renamed[i].Values, e.Values)
				continue
			}
			r.positions[target] = len(renamed)
			renamed = append(renamed, attrset.Entry{Name: target, Values: e.Values})
		}
	}
	for _, e := range entries {
		_, moves := n.targets(e.Name)
		_, replaced := r.positions[e.Name]
		if !replaced && (!moves || n.duplicate) {
			renamed = append(renamed, e)
		}
	}
	return renamed
}

func union(r *run, earlier, values []string) []string {
	if !r.Meter.Spend(int64(len(earlier)+len(values)) * perAttribute) {
		return earlier // the step fails
	}
	joined := append(r.result.values.Take(len(earlier)+len(values)), earlier...)
	return r.appendMissing(joined, values, earlier)
}

// appendMissing appends the values that are not among known.
func (r *run) appendMissing(out, values, known []string) []string {
	isKnown := func(value string) bool { return slices.Contains(known, value) }
	if len(known) > attrset.Short {
		set := r.setOf(known)
		isKnown = func(value string) bool { return set[value] }
	}
	for _, value := range values {
		if !isKnown(value) {
			out = append(out, value)
		}
	}
	return out
}

// setOf returns a set that is good until the next call.
func (r *run) setOf(values []string) map[string]bool {
	const maxReused = 1024 // to clear a map takes as long as it has ever been large
	if r.valueSet == nil || len(r.valueSet) > maxReused {
		r.valueSet = make(map[string]bool, len(values))
	}
	clear(r.valueSet)
	for _, value := range values {
		r.valueSet[value] = true
	}
	return r.valueSet
}

func sortByName(entries []attrset.Entry) {
	slices.SortFunc(entries, func(a, b attrset.Entry) int { return strings.Compare(a.Name, b.Name) })
}
