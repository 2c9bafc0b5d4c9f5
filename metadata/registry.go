package metadata

import (
	"fmt"
	"iter"
	"slices"
	"time"
)

// Registry is a fixed set of entities, and a [Source]. The zero Registry is empty.
type Registry struct {
	entities     []*Entity
	byID         map[string]*Entity
	allowExpired bool
	warnings     []error
}

// NewRegistry returns a registry of the entities, which must not be changed
// afterwards. Of two with one ID the first counts. Nil entities and references
// describe nothing, and are left out.
func NewRegistry(entities ...*Entity) *Registry {
	r := &Registry{byID: make(map[string]*Entity, len(entities))}
	for _, e := range entities {
		if e != nil && !e.reference && r.byID[e.EntityID] == nil {
			r.add(e)
		}
	}
	return r
}

func (r *Registry) add(e *Entity) {
	r.byID[e.EntityID] = e
	r.entities = append(r.entities, e)
}

// Lookup implements [Source]. An entity whose ValidUntil has passed gives
// [ErrExpired], even if it was valid when the registry was made.
func (r *Registry) Lookup(entityID string) (*Entity, error) {
	e := r.byID[entityID]
	switch {
	case e == nil:
		return nil, ErrNotFound
	case !r.allowExpired && expired(e.ValidUntil):
		return nil, expiredError(e.ValidUntil)
	}
	return e, nil
}

// All yields the entities in their order, expired ones too.
func (r *Registry) All() iter.Seq[*Entity] { return slices.Values(r.entities) }

// Len returns the number of entities, expired ones too.
func (r *Registry) Len() int { return len(r.entities) }

// Warnings returns what was wrong with single entities of the document that
// the registry was read from: one that was skipped, repeated or expired. Each
// reads "file:line:column: cause".
func (r *Registry) Warnings() []error { return slices.Clone(r.warnings) }

func expired(validUntil time.Time) bool {
	return !validUntil.IsZero() && !time.Now().Before(validUntil)
}

func expiredError(validUntil time.Time) error {
	return fmt.Errorf("%w: it was valid until %s", ErrExpired, validUntil.UTC().Format(time.RFC3339))
}
