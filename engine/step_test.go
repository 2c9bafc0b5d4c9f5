package engine_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata"
)

func TestStepsChangeAttributes(t *testing.T) {
	const oid = "urn:oid:0.9.2342.19200300.100.1.3"
	given := attributes{"a": {"1", "2", "1"}, "b": {"2", "3"}, "none": {}}
	for step, want := range map[string]attributes{
		`require: true`:                          {"a": {"1", "2", "1"}, "b": {"2", "3"}},
		`keep: {a: value != "2", c: false}`:      {"a": {"1", "1"}, "b": {"2", "3"}},
		`keep: name == "b" && value == "3"`:      {"b": {"3"}},
		`set: {a: attributes.b, b: '""'}`:        {"a": {"2", "3"}, "b": {""}},
		`set: {a: '[]', c: attributes.a}`:        {"b": {"2", "3"}, "c": {"1", "2", "1"}},
		`set: {a: 'attributes.map(n, n)'}`:       {"a": {"a", "b"}, "b": {"2", "3"}},
		`limit: [b, c]`:                          {"b": {"2", "3"}},
		`limit: []`:                              {},
		`limit: size(attributes[name]) == 3`:     {"a": {"1", "2", "1"}},
		`rename: {map: {a: b, b: a}}`:            {"a": {"2", "3"}, "b": {"1", "2", "1"}},
		`rename: {map: {a: b}}`:                  {"b": {"1", "2", "1"}},
		`rename: {map: {none: b, c: a}}`:         {"a": {"1", "2", "1"}, "b": {"2", "3"}},
		`rename: {map: {b: c, a: c}}`:            {"c": {"1", "2", "1", "3"}},
		`rename: {map: {a: [], b: [c, d]}}`:      {"c": {"2", "3"}, "d": {"2", "3"}},
		`rename: {map: {b: [c, c], a: []}}`:      {"c": {"2", "3"}},
		`rename: {map: {b: c}, duplicate: true}`: {"a": {"1", "2", "1"}, "b": {"2", "3"}, "c": {"2", "3"}},
		`{when: false, limit: []}`:               {"a": {"1", "2", "1"}, "b": {"2", "3"}},
	} {
		d := decide(t, "steps:\n- "+step, engine.Request{Attributes: given})
		assert.True(t, d.Allowed, step)
		text, err := json.Marshal(d)
		require.NoError(t, err)
		require.NoError(t, json.Unmarshal(text, &d))
		assert.Equal(t, want, d.Attributes, step)
	}
	for rename, want := range map[string]string{
		`{use: [name2oid]}`:                   oid,
		`{use: [name2oid, addurnprefix]}`:     "urn:mace:dir:attribute-def:mail",
		`{use: [name2oid], map: {mail: own}}`: "own",
	} {
		d := decide(t, "steps: [rename: "+rename+"]", engine.Request{Attributes: attributes{"mail": {"m"}}})
		assert.Equal(t, attributes{want: {"m"}}, d.Attributes, rename)
	}
}

func TestStepsLeaveSpareCapacityAlone(t *testing.T) {
	backing := []string{"1", "2", "3", "spare"}
	d := decide(t, `steps: [keep: value != "2", set: {a: 'attributes.a + ["4"]', b: attributes.a}, rename: {map: {b: a, a: a}}]`,
		engine.Request{Attributes: attributes{"a": backing[:3]}})
	assert.Equal(t, attributes{"a": {"1", "3", "4"}}, d.Attributes)
	assert.Equal(t, []string{"1", "2", "3", "spare"}, backing)
}

func TestRemovalsSayWhy(t *testing.T) {
	d := decide(t, `
steps:
  - {name: short, keep: {b: size(value) < 2}}
  - limit: [b, d]
  - limit: name != "d"`, request(t, `{"attributes": {"c": "3", "a": ["1", "2"], "b": ["x", "long"], "d": "4"}}`))
	assert.Equal(t, []engine.Removal{
		{Step: "short", Attribute: "b", Value: "long", Reason: "the value fails size(value) < 2"},
		{Step: "step 2", Attribute: "a", Value: "1", Reason: "the attribute is not listed"},
		{Step: "step 2", Attribute: "a", Value: "2", Reason: "the attribute is not listed"},
		{Step: "step 2", Attribute: "c", Value: "3", Reason: "the attribute is not listed"},
		{Step: "step 3", Attribute: "d", Value: "4", Reason: `the attribute fails name != "d"`},
	}, d.Removed)
}

func TestFirstDenialEndsTheRun(t *testing.T) {
	for step, reason := range map[string]string{
		`require: has(attributes.b)`:                     "a required condition is false: has(attributes.b)",
		`forbid: "// why\n  true &&\n  true"`:            "a forbidden condition is true: true && true",
		`authorize: {deny: true, a: /1/, b: /1/, c: []}`: "a value of a, b or c matches a deny rule",
		`authorize: {}`:                                  "the step has no rules, so it admits nobody",
	} {
		d := decide(t, "steps:\n- keep: value != '2'\n- name: gate\n  "+step+"\n- require: false", request(t, `{"attributes": {"a": ["1", "2"]}}`))
		assert.Equal(t, engine.Decision{Step: "gate", Reason: reason}, d)
	}
}

func TestDefinitionsAreEvaluatedWhereUsed(t *testing.T) {
	d := decide(t, `
define:
  wanted: value in allowed
  allowed: attributes.list
steps:
  - keep: {a: wanted}
  - set: {list: '"3"'}
  - keep: {b: wanted}
  - require: '["x"].all(allowed, allowed == "x" && .allowed == ["3"])'`,
		request(t, `{"attributes": {"list": ["1", "2"], "a": ["2", "3"], "b": ["2", "3"]}}`))
	assert.Equal(t, attributes{"list": {"3"}, "a": {"2"}, "b": {"3"}}, d.Attributes)
}

// Decide skips steps by an index of their guards, and Explain asks every one.
func TestGuardedStepsRunInOrder(t *testing.T) {
	policy := "define: {wikis: '[\"a\", \"b\"]', atWiki: sp.entityID in wikis}\nsteps:\n"
	for i, when := range []string{
		`sp.entityID == "a"`, `idp.entityID == "a"`, `true`, `"b" == sp.entityID`, `atWiki`, `sp.entityID != "a"`,
		`sp.entityID == "a" || sp.entityID in ["a", "c"]`, `sp.entityID == "a" || idp.entityID == "b"`,
		`has(attributes.ran) && sp.entityID == "c"`, `!(sp.entityID == "a")`, `sp.entityID in []`,
	} {
		policy += fmt.Sprintf("- {when: '%s', set: {ran: 'attributes.ran + [\"%d\"]'}}\n", when, i)
	}
	for entities, want := range map[string]string{
		`"sp": "a", "idp": "a"`: "0 1 2 4 6 7", `"sp": "b", "idp": "b"`: "2 3 4 5 7 9", `"sp": "c", "idp": "a"`: "1 2 5 6 8 9",
	} {
		assert.Equal(t, want, strings.Join(decide(t, policy, request(t, "{"+entities+"}")).Attributes["ran"], " "), entities)
	}
	for entities, step := range map[string]string{`"idp": "a"`: "step 1", `"sp": {}, "idp": "a"`: "step 1", `"sp": "z"`: "step 2"} {
		d := decide(t, policy, request(t, "{"+entities+"}"))
		require.Error(t, d.Err, entities)
		assert.Equal(t, step, d.Step, entities)
	}
}

func TestJSONTypesInTheContextAreWhatTheyStandFor(t *testing.T) {
	for _, data := range []any{
		map[string]any{"n": []any{json.Number("1")}}, map[string][]json.Number{"n": {"1.0"}}, json.RawMessage(`{"n": [1]}`), map[string][]int{"n": {1}},
	} {
		d := decide(t, "steps: [forbid: 'context.data.n[0] == 1']", engine.Request{Context: map[string]any{"data": data}})
		assert.False(t, d.Allowed, "%T", data)
		assert.NoError(t, d.Err, "%T", data)
	}
}

func TestEntityAttributesWithoutValuesAreAbsent(t *testing.T) {
	const absent = `!has(idp.entityAttributes.n) && !("n" in idp.entityAttributes) && idp.entityAttributes.n == []`
	assert.True(t, decide(t, "steps: [require: '"+absent+"']", engine.Request{IdP: &metadata.Entity{EntityAttributes: attributes{"n": {}}}}).Allowed)
	assert.True(t, decide(t, "steps: [require: size(idp.entityAttributes) == 0]", request(t, `{"idp": {"entityAttributes": {"n": []}}}`)).Allowed)
}
