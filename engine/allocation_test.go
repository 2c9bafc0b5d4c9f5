//go:build !race

package engine_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/celauthz/celauthz/engine"
)

// The race detector makes sync.Pool drop what it is given.
func TestNativeStepsThatChangeNothingDoNotAllocate(t *testing.T) {
	eng := compile(t, `steps:
  - rename: {use: [oid2name]}
  - filterScopes: {hostFallback: always, allowNonScoped: false}
  - authorize: {deny: true, uid: [/^guest/, /root$/iu]}
  - when: sp.entityID == "wiki"
    authorize: {regex: false, eduPersonPrincipalName: [bo@example.edu, ann@example.edu]}
  - authorize: {uid: {values: /^ann$/, spEntityIDs: [wiki, mail]}}
  - limit: [uid, eduPersonPrincipalName]`)
	r := request(t, `{"attributes": {"uid": "ann", "eduPersonPrincipalName": "ann@example.edu"}, "idp": {"sso": "https://idp.example.edu/"}, "sp": "wiki"}`)
	ctx, allowed := t.Context(), true
	assert.Zero(t, testing.AllocsPerRun(100, func() { allowed = allowed && eng.Decide(ctx, r).Allowed }))
	assert.True(t, allowed)
}

func TestDecideIntoDoesNotAllocate(t *testing.T) {
	eng := compile(t, `steps:
  - keep: {mail: value != localPart(value)}
  - rename: {use: [oid2name], map: {login: uid}}
  - filterScopes: {}
  - set:
      source: '"saml"'
      user: attributes.eduPersonPrincipalName.map(v, localPart(v)) + [sp.entityID]
  - {audit: true, require: has(attributes.absent)}
  - {audit: true, limit: [uid]}
  - when: sp.entityID == "wiki"
    steps: [limit: [uid, user, source]]
  - {authorize: {uid: /^ann$/, reject_msg: {en: No.}}, stepUp: {contextClassRef: [mfa]}}`)
	var requests []engine.Request
	for _, text := range []string{
		`"sp": "wiki", "attributes": {"login": "ann", "urn:oid:0.9.2342.19200300.100.1.1": "a", "mail": ["m", "a@b"]}`,
		`"sp": "mail", "attributes": {"uid": "ann", "eduPersonPrincipalName": ["ann@example.edu", "ann@evil.test"]}`,
		`"sp": "wiki", "attributes": {"uid": "bo"}`,
	} {
		requests = append(requests, request(t, `{"idp": {"sso": "https://idp.example.edu/"}, `+text+`}`))
	}
	ctx := t.Context()
	var d engine.Decision
	var text []byte
	var allowed [3]bool
	decideAll := func() {
		for i := range requests {
			eng.DecideInto(ctx, &requests[i], &d)
			allowed[i] = d.Allowed
			text = d.AppendJSON(text[:0])
		}
	}
	decideAll()
	assert.Zero(t, testing.AllocsPerRun(100, decideAll))
	assert.Equal(t, [3]bool{true, true, false}, allowed)
}

func TestDecideIntoMergesLongListsWithoutAllocating(t *testing.T) {
	eng := compile(t, `steps: [rename: {map: {groups: memberOf, isMemberOf: memberOf}}]`)
	var groups []string
	for i := range 300 {
		groups = append(groups, strconv.Itoa(i))
	}
	requests := []engine.Request{
		{Attributes: map[string][]string{"groups": groups[:200], "isMemberOf": groups[100:]}},
		{Attributes: map[string][]string{"groups": groups[:40], "isMemberOf": groups[30:70]}},
	}
	ctx := t.Context()
	var d engine.Decision
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		for i := range requests {
			eng.DecideInto(ctx, &requests[i], &d)
		}
	}))
	assert.Equal(t, groups[:70], d.Attributes["memberOf"])
}
