package metadata

import "time"

// Entity is an identity provider, a service provider, or both. One that came
// from a [Source] is shared, and must not be changed.
type Entity struct {
	EntityID string
	// Scopes are what the entity, as an identity provider, may put after the @.
	Scopes []Scope
	// SSO is the location of the default SingleSignOnService endpoint.
	SSO string
	// EntityAttributes holds entity categories and the like, by attribute name.
	EntityAttributes map[string][]string
	// RegistrationAuthority names the federation that registered the entity.
	RegistrationAuthority string
	// ErrorURL is where the entity helps its users. It can be any text: check
	// its scheme before linking to it.
	ErrorURL string
	// DisplayNames holds the entity's name by language tag.
	DisplayNames map[string]string
	// ValidUntil is the earliest validUntil of the entity and the groups around
	// it. The zero time means that it does not expire.
	ValidUntil time.Time

	reference bool
}

// ByID returns a reference: an entity of which only the ID is known, and
// which is to be looked up in a [Source].
func ByID(entityID string) *Entity {
	return &Entity{EntityID: entityID, reference: true}
}

// IsReference reports whether e came from [ByID] or from a JSON string.
func (e *Entity) IsReference() bool { return e != nil && e.reference }

// SSOHost returns the host of the SSO endpoint as PHP's parse_url finds it:
// without the port, and in the case in which it was written. It is "" if there
// is none.
func (e *Entity) SSOHost() string {
	if e == nil {
		return ""
	}
	return urlHost(e.SSO)
}
