package engine

import (
	"context"
	"fmt"
	"maps"
	"sync"

	"github.com/celauthz/celauthz/internal/budget"
	"github.com/celauthz/celauthz/internal/program"
)

// Prices of the engine's own work, in the budget's units.
const (
	perAttribute = 100
	perRemoval   = 64 * budget.PerByteMade
)

// run is the state of one decision.
type run struct {
	program.Frame
	step    *step
	owned   bool // Attributes is a copy, no longer the request's own map
	removed []Removal
	names   []string // scratch space
}

var runs = sync.Pool{New: func() any { return new(run) }}

func newRun(ctx context.Context, units int64, request *Request) *run {
	r := runs.Get().(*run)
	r.Start(ctx, units)
	r.Request = request.input()
	for name, values := range request.Attributes {
		if len(values) == 0 {
			r.store(name, nil)
		}
	}
	return r
}

// finish must be deferred. A panic, in an app's function or its metadata
// source, becomes a denial.
func (r *run) finish(d *Decision) {
	if cause := recover(); cause != nil {
		if *d = undecided("", fmt.Errorf("panic: %v", cause)); r.step != nil {
			d.Step = r.step.label
		}
		return
	}
	r.Clear()
	r.step, r.owned, r.removed = nil, false, nil
	runs.Put(r)
}

// store replaces an attribute's values. The request's map is copied on the first change.
func (r *run) store(name string, values []string) {
	if !r.owned {
		if r.Attributes, r.owned = maps.Clone(r.Attributes), true; r.Attributes == nil {
			r.Attributes = map[string][]string{}
		}
	}
	if len(values) == 0 {
		delete(r.Attributes, name)
	} else {
		r.Attributes[name] = values
	}
}

func (r *run) remove(name, value, reason string) {
	r.Meter.Spend(perRemoval)
	if r.removed == nil {
		r.removed = make([]Removal, 0, 4)
	}
	r.removed = append(r.removed, Removal{Step: r.step.label, Attribute: name, Value: value, Reason: reason})
}

// payForAttributes charges for a pass over all attributes.
func (r *run) payForAttributes() error {
	r.Meter.Spend(int64(len(r.Attributes)) * perAttribute)
	return r.Meter.Err()
}

func (r *run) deny(d *Decision) {
	gate := r.step.action.(*gate) // no other action denies
	d.Step, d.Reason, d.Page = r.step.label, gate.reason, gate.page
	if user := r.Attributes[gate.userAttribute]; gate.userAttribute != "" && len(user) > 0 {
		d.Page.User = user[0]
	}
}
