package middleware

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata"
)

const (
	// loginAttribute holds a login. XML cannot carry the first character of its
	// name, so no IdP can have put it into a session that no policy screened.
	loginAttribute = "\x1fcelauthz"
	// indexAttribute is where samlsp keeps the SessionIndex, which logout needs.
	indexAttribute = "SessionIndex"
)

var errNoLogin = fmt.Errorf("%w: it was not made under this service provider's policy", samlsp.ErrNoSession)

// login is a session's proof that the policy made it, and what route policies
// need to know of the assertion besides its attributes.
type login struct {
	// ACS and IdP tell apart service providers that share a key and a cookie.
	ACS      string        `json:"acs"`
	IdP      string        `json:"idp"`
	NameID   engine.NameID `json:"nameID,omitzero"`
	Authn    engine.Authn  `json:"authn,omitzero"`
	Overflow *overflow     `json:"overflow,omitempty"`
}

func newLogin(g *Guard, request engine.Request) login {
	return login{ACS: g.sp.ServiceProvider.AcsURL.String(), IdP: request.IdP.EntityID, NameID: request.NameID, Authn: request.Authn}
}

func readLogin(g *Guard, attributes samlsp.Attributes) (login, error) {
	var l login
	sp := &g.sp.ServiceProvider
	err := json.Unmarshal([]byte(attributes.Get(loginAttribute)), &l)
	if err != nil || l.ACS != sp.AcsURL.String() || sp.IDPMetadata != nil && l.IdP != sp.IDPMetadata.EntityID {
		return login{}, errNoLogin
	}
	return l, nil
}

// assertion returns a copy of a that holds the attributes and l. They have no
// FriendlyName, so a session keys them by Name whatever its settings.
func (l login) assertion(a *saml.Assertion, attributes map[string][]string) *saml.Assertion {
	record, _ := json.Marshal(l) // fails only for a year past 9999, and then the session does not count
	list := []saml.Attribute{{Name: loginAttribute, Values: []saml.AttributeValue{{Value: string(record)}}}}
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		attribute := saml.Attribute{Name: name}
		for _, value := range attributes[name] {
			attribute.Values = append(attribute.Values, saml.AttributeValue{Value: value})
		}
		list = append(list, attribute)
	}
	screened := *a
	screened.Signature, screened.AttributeStatements = nil, []saml.AttributeStatement{{Attributes: list}}
	return &screened
}

// request returns what a route policy sees of a session.
func (l login) request(g *Guard, session samlsp.SessionWithAttributes) engine.Request {
	return engine.Request{
		Attributes: withoutReserved(session.GetAttributes()),
		IdP:        metadata.ByID(l.IdP),
		SP:         metadata.ByID(g.entityID()),
		NameID:     l.NameID,
		Authn:      l.Authn,
	}
}

func withoutReserved(attributes map[string][]string) map[string][]string {
	attributes = maps.Clone(attributes)
	delete(attributes, loginAttribute)
	delete(attributes, indexAttribute)
	return attributes
}
