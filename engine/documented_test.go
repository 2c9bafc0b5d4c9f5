package engine_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata"
)

// These tests follow the documentation of SimpleSAMLphp's authorize:Authorize
// and saml:FilterScopes, and InCommon's "Scope in Metadata".

func TestAuthorize(t *testing.T) {
	const (
		students = "CN=SimpleSAML Students,CN=Users,DC=example,DC=edu"
		teachers = "CN=All Teachers,OU=Staff,DC=example,DC=edu"
		status   = "urn:mace:terena.org:userStatus:example.org:service:"
	)
	for name, c := range map[string]struct {
		steps           string
		allowed, denied []attributes
	}{
		"the allow-list example": {
			`[authorize: {uid: ['/.*@example.com/', '/(user1|user2|user3)@example.edu/'], schacUserStatus: '@` + status + `active.*@'}]`,
			[]attributes{{"uid": {"x@example.com"}}, {"uid": {"no", "user2@example.edu"}}, {"uid": {"no"}, "schacUserStatus": {status + "active"}}},
			[]attributes{{}, {"uid": {"user4@example.edu"}}, {"mail": {"x@example.com"}}, {"schacUserStatus": {status + "locked"}}},
		},
		"the deny-list example": {
			`[authorize: {deny: true, uid: ['/.*@students.example.edu/', '/(stu1|stu2|stu3)@example.edu/']}]`,
			[]attributes{{}, {"uid": {"stu4@example.edu"}}},
			[]attributes{{"uid": {"x@students.example.edu"}}, {"uid": {"ann@example.edu", "stu1@example.edu"}}},
		},
		"the exact example": {
			`[authorize: {regex: false, group: ['` + students + `', '` + teachers + `']}]`,
			[]attributes{{"group": {students}}, {"group": {"other", teachers}}},
			[]attributes{{"group": {strings.ToLower(students)}}, {"group": {teachers + ",DC=evil"}}, {"group": {teachers + "\n"}}},
		},
		"an allow-list, then a deny-list": {
			`[authorize: {uid: /@example/}, authorize: {deny: true, uid: /^bo@/}]`,
			[]attributes{{"uid": {"ann@example.edu"}}},
			[]attributes{{"uid": {"bo@example.edu"}}, {"uid": {"ann@other.test"}}},
		},
		"the defaults written out": {
			`[authorize: {deny: false, regex: true, uid: /^a/}]`,
			[]attributes{{"uid": {"ann"}}}, []attributes{{"uid": {"/^a/"}}},
		},
		"options of another type are rules": {
			`[authorize: {deny: /^x/, regex: [/^y/], reject_msg: /^z/}]`,
			[]attributes{{"deny": {"x"}}, {"regex": {"y"}}, {"reject_msg": {"z"}}}, []attributes{{}, {"deny": {"y"}}},
		},
		"the four delimiters": {
			`[authorize: {a: '/^1$/', b: '@^2$@', c: '#^3$#', d: '_^4$_'}]`,
			[]attributes{{"a": {"1"}}, {"b": {"2"}}, {"c": {"3"}}, {"d": {"4"}}}, []attributes{{"a": {"2"}, "d": {"_4_"}}},
		},
		"a pattern under regex: false is text": {
			`[authorize: {regex: false, uid: /.*/}]`, []attributes{{"uid": {"/.*/"}}}, []attributes{{"uid": {"ann"}}},
		},
		"values keep their spelling": {
			`[authorize: {regex: false, number: [007, 1.10, '']}]`,
			[]attributes{{"number": {"007"}}, {"number": {"1.10"}}, {"number": {""}}}, []attributes{{"number": {"7", "1.1"}}, {}},
		},
		"no rules":           {`[authorize: {}]`, nil, []attributes{{}, {"uid": {"ann"}}}},
		"an empty rule":      {`[authorize: {uid: []}]`, nil, []attributes{{"uid": {"ann"}}}},
		"deny with no rules": {`[authorize: {deny: true}]`, []attributes{{}, {"uid": {"ann"}}}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			for _, a := range c.allowed {
				assert.Equal(t, engine.Decision{Allowed: true, Attributes: a}, decide(t, "steps: "+c.steps, engine.Request{Attributes: a}))
			}
			for _, a := range c.denied {
				d := decide(t, "steps: "+c.steps, engine.Request{Attributes: a})
				assert.False(t, d.Allowed, a)
				assert.NoError(t, d.Err, a)
			}
		})
	}
}

func TestAuthorizePage(t *testing.T) {
	d := decide(t, `
steps:
  - authorize:
      uid: /^bo$/
      reject_msg: {en: 'Ask <a href="mailto:support@example.edu">support</a>.', nl: Vraag het support.}
      errorURL: false
      allow_reauthentication: true
      show_user_attribute: mail`, request(t, `{"attributes": {"mail": ["a@example.edu", "b@example.edu"]}}`))
	assert.Equal(t, engine.Decision{Step: "step 1", Reason: "no value of uid matches a rule", Page: engine.Page{
		RejectMsg:    map[string]string{"en": `Ask <a href="mailto:support@example.edu">support</a>.`, "nl": "Vraag het support."},
		HideErrorURL: true, AllowReauthentication: true, User: "a@example.edu",
	}}, d)
}

func TestAuthorizeForSomeSPs(t *testing.T) {
	const policy = `steps: [authorize: {uid: {values: [/^ann$/], spEntityIDs: [wiki, mail]}, role: /^admin$/}]`
	assert.True(t, decide(t, policy, request(t, `{"sp": "mail", "attributes": {"uid": "ann"}}`)).Allowed)
	assert.False(t, decide(t, policy, request(t, `{"sp": "payroll", "attributes": {"uid": "ann"}}`)).Allowed)
	assert.True(t, decide(t, policy, request(t, `{"attributes": {"role": "admin"}}`)).Allowed)
	assert.ErrorContains(t, decide(t, policy, request(t, `{"attributes": {"uid": "ann"}}`)).Err, "did not bring sp.entityID")
}

func TestScopes(t *testing.T) {
	const all, notNever, onlyAlways, none = "always undeclared never", "always undeclared", "always", ""
	for _, c := range []struct{ idp, value, keptBy string }{
		{`"scopes": ["example.edu"]`, "u@example.edu", all},
		{`"scopes": ["old.example", "new.example"]`, "u@new.example", all},
		{`"scopes": ["example.edu"]`, "u@other.edu", none},
		{`"scopes": ["example.edu"]`, "u@EXAMPLE.edu", none},
		{`"scopes": ["example.edu"]`, "u@student.example.edu", none},
		{`"scopes": ["example.edu"]`, "u@evil.test@example.edu", none},
		{`"scopes": ["example.edu"]`, "no scope", all},
		{`"scopes": ["example.edu"], "sso": "https://idp.example.edu./"`, "u@", none},
		{`"scopes": [{"regexp": "[a-z]+\\.example\\.edu"}]`, "u@cs.example.edu", all},
		{`"scopes": [{"regexp": "[a-z]+\\.example\\.edu"}]`, "u@cs.example.edu.evil.test", none},
		{`"scopes": [{"regexp": "a|b"}]`, "u@ab", none},
		{`"sso": "https://example.com/sso"`, "u@example.com", notNever},
		{`"sso": "https://a.b.example.com:8443/sso"`, "u@example.com", notNever},
		{`"sso": "https://idp.example.com/sso", "scopes": ["example.edu"]`, "u@example.com", onlyAlways},
		{`"sso": "https://example.com.domain.net/sso"`, "u@example.com", none},
		{`"sso": "https://evil.test/example.com"`, "u@example.com", none},
		{`"sso": "https://idp.example.com/sso"`, "u@ample.com", none},
		{`"sso": "https://example.com/sso"`, "u@idp.example.com", none},
		{`"entityID": "https://example.com"`, "u@example.com", none},
	} {
		r := request(t, `{"idp": {`+c.idp+`}}`)
		r.Attributes = attributes{"eduPersonPrincipalName": {c.value}}
		for fallback := range strings.FieldsSeq(all) {
			kept := strings.Contains(c.keptBy, fallback)
			d := decide(t, "steps: [filterScopes: {hostFallback: "+fallback+"}]", r)
			assert.True(t, d.Allowed)
			assert.Equal(t, kept, len(d.Attributes) == 1, "%v under %s", c, fallback)
			d = decide(t, `steps: [require: 'scopeAllowed(attributes.eduPersonPrincipalName[0], idp, "`+fallback+`")']`, r)
			assert.Equal(t, kept, d.Allowed, "the builtin: %v under %s", c, fallback)
		}
	}
}

func TestScopedAttributes(t *testing.T) {
	const mailOID, eppnOID = "urn:oid:0.9.2342.19200300.100.1.3", "urn:oid:1.3.6.1.4.1.5923.1.1.1.6"
	r := request(t, `{"idp": {"scopes": ["internet2.edu"], "sso": "https://idp.example.com/"}}`)
	r.Attributes = attributes{"eduCourseMember": {"Learner@urn:mace:example.edu:math101"}}
	for _, name := range []string{"eduPersonPrincipalName", "eduPersonScopedAffiliation", "eduPersonUniqueId", "mail", mailOID, eppnOID} {
		r.Attributes[name] = []string{"username@internet2.edu", "u@example.com", "u@forged.test"}
	}
	for options, checked := range map[string][]string{
		"{}": {"eduPersonPrincipalName", "eduPersonScopedAffiliation"},
		"{attributes: [mail, eduPersonPrincipalName]}":         {"mail", "eduPersonPrincipalName"},
		"{attributes: ['" + mailOID + "', '" + eppnOID + "']}": {mailOID, eppnOID},
		"{attributes: [eduPersonUniqueId]}":                    {"eduPersonUniqueId"},
	} {
		var want []engine.Removal
		for _, name := range checked {
			want = append(want, engine.Removal{
				Step: "step 1", Attribute: name, Value: "u@forged.test",
				Reason: "the IdP may assert only internet2.edu, its host idp.example.com and that host's parent domains",
			})
		}
		assert.Equal(t, want, decide(t, "steps: [filterScopes: "+options+"]", r).Removed, options)
	}
}

func TestUnscopedValuesCanBeDropped(t *testing.T) {
	d := decide(t, "steps: [filterScopes: {attributes: [a], allowNonScoped: false}]",
		request(t, `{"idp": {}, "attributes": {"a": ["plain", "u@x"]}}`))
	assert.Equal(t, []engine.Removal{
		{Step: "step 1", Attribute: "a", Value: "plain", Reason: "the value has no scope"},
		{Step: "step 1", Attribute: "a", Value: "u@x", Reason: "the IdP may assert no scope"},
	}, d.Removed)
	assert.Empty(t, d.Attributes)
}

func TestScopeFromMetadata(t *testing.T) {
	federation, err := metadata.Read("idp.xml", strings.NewReader(`
<md:EntityDescriptor xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata" entityID="idp">
  <md:IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
    <md:Extensions>
      <shibmd:Scope regexp="false" xmlns:shibmd="urn:mace:shibboleth:metadata:1.0">internet2.edu</shibmd:Scope>
    </md:Extensions>
    <md:SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect" Location="https://idp.example.com/"/>
  </md:IDPSSODescriptor>
</md:EntityDescriptor>`))
	require.NoError(t, err)
	d := decide(t, "steps: [filterScopes: {hostFallback: never}]",
		request(t, `{"idp": "idp", "attributes": {"eduPersonPrincipalName": ["username@internet2.edu", "u@example.com"]}}`),
		engine.WithMetadata(federation))
	assert.Equal(t, attributes{"eduPersonPrincipalName": {"username@internet2.edu"}}, d.Attributes)
}
