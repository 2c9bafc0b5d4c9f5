//go:build !race

package engine_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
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
