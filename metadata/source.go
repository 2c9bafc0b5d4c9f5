package metadata

import "errors"

// The reasons why a [Source] has no entity to give. Test for them with [errors.Is].
var (
	ErrNotFound = errors.New("not in the metadata")
	ErrExpired  = errors.New("the metadata has expired")
)

// Source finds entities by their ID. It must be safe for concurrent use.
type Source interface {
	// Lookup returns an entity, which the caller must not change, or an error.
	Lookup(entityID string) (*Entity, error)
}

// Sources is several sources as one. The first that knows an ID decides, also
// when its copy has expired: a later source cannot take an entity over by
// outliving an earlier one.
type Sources []Source

// Lookup implements [Source].
func (s Sources) Lookup(entityID string) (*Entity, error) {
	for _, source := range s {
		if e, err := source.Lookup(entityID); !errors.Is(err, ErrNotFound) {
			return e, err
		}
	}
	return nil, ErrNotFound
}
