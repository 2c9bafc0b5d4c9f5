package engine

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/celauthz/celauthz/metadata"
)

var runs = sync.Pool{New: func() any { return new(run) }}

// Decide runs the policy's steps in order. The first denial ends the run, and
// a run that reaches the end allows. It never changes the request.
func (e *Engine) Decide(ctx context.Context, request Request) (d Decision) {
	r := runs.Get().(*run)
	e.decide(ctx, r, &request, &d)
	r.release()
	runs.Put(r)
	return d
}

// storage is what DecideInto keeps in a Decision.
type storage struct {
	run
	owner *Decision // a copy of it must not write here
}

// DecideInto is Decide for a caller that decides many requests, one after the
// other. It overwrites d and reuses the storage that earlier calls gave it, so
// it soon stops allocating. What d points to is good only until d is passed in again.
func (e *Engine) DecideInto(ctx context.Context, request *Request, d *Decision) {
	s := d.storage
	if s == nil || s.owner != d || s.Attributes.Owns(request.Attributes) {
		s = &storage{owner: d}
	}
	*d = Decision{}
	e.decide(ctx, &s.run, request, d)
	d.storage = s
}

// decide fills in a zero Decision.
func (e *Engine) decide(ctx context.Context, r *run, request *Request, d *Decision) {
	if e.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, e.timeout)
		defer cancel()
	}
	defer r.finish(d)
	r.start(ctx, e.budget)
	r.Attributes.Reset(request.Attributes)
	request.copyTo(&r.ReadOnly)
	if !e.admit(ctx, r, d) {
		return
	}
	passed, err := e.steps.apply(r)
	switch {
	case err != nil:
		r.writeFailure(d, err)
	case passed:
		r.writeAllowance(d)
	default:
		r.writeDenial(d)
	}
}

// finish must be deferred. Only now do the audited steps run, so nothing that
// they do can reach the verdict.
func (r *run) finish(d *Decision) {
	if cause := recover(); cause != nil {
		r.writeFailure(d, panicError(cause))
	}
	if r.auditor != nil {
		d.Audit = r.auditor.finish(r)
	}
}

// admit looks the request's entities up, and reports whether the steps may run.
func (e *Engine) admit(ctx context.Context, r *run, d *Decision) bool {
	if e.steps == nil {
		r.writeFailure(d, errNoPolicy)
		return false
	}
	if ctx.Err() != nil {
		r.writeFailure(d, context.Cause(ctx))
		return false
	}
	if e.metadata == nil {
		return true
	}
	idp, err := e.lookup(ctx, metadata.IdP, r.IdP)
	if unknown(err) {
		d.Reason = fmt.Sprintf("the IdP %q is not trusted: %v", r.IdP.EntityID, err)
		return false
	}
	if err != nil {
		r.writeFailure(d, lookupError(err))
		return false
	}
	sp, err := e.lookup(ctx, metadata.SP, r.SP)
	switch {
	case unknown(err): // an SP needs no metadata; a rule that reads some then fails
		sp = r.SP
	case err != nil:
		r.writeFailure(d, lookupError(err))
		return false
	}
	r.IdP = idp
	r.SP = sp
	return true
}

func (e *Engine) lookup(ctx context.Context, role metadata.Role, entity *metadata.Entity) (*metadata.Entity, error) {
	if !entity.IsReference() {
		return entity, nil
	}
	return metadata.Find(ctx, e.metadata, role, entity.EntityID)
}

func unknown(err error) bool {
	return err != nil && (errors.Is(err, metadata.ErrNotFound) || errors.Is(err, metadata.ErrExpired))
}

func lookupError(err error) error { return fmt.Errorf("looking up metadata: %w", err) }
