package engine_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata"
)

func TestAppFunctions(t *testing.T) {
	r := request(t, `{"idp": "idp", "time": "2026-01-01T00:00:00Z", "attributes": {"a": ["1", "2"]}}`)
	for expr, fn := range map[string]any{
		`app.f(true, 1, 2, 0.5) == 4`:             func(_ bool, a int, b int64, c float64) int { return a + int(b) + int(2*c) },
		`app.f("x") == ["x", "x"]`:                func(s string) []string { return []string{s, s} },
		`app.f(attributes.a) == "changed"`:        func(values []string) string { values[0] = "changed"; return values[0] },
		`app.f(now, duration("1h")) > now`:        func(t time.Time, d time.Duration) time.Time { return t.Add(d) },
		`app.f(idp).entityID == "idp"`:            func(e *metadata.Entity) *metadata.Entity { return e },
		`app.f() && attributes.a.all(v, app.f())`: func(ctx context.Context) (bool, error) { return ctx == t.Context(), nil },
	} {
		d := decide(t, "steps: [require: '"+expr+"']", r, engine.WithFunction("app.f", fn))
		assert.True(t, d.Allowed, "%s: %v", expr, d.Err)
	}
}

func TestFailingAppFunctionDenies(t *testing.T) {
	errDown := errors.New("the directory is down")
	d := decide(t, "steps: [forbid: banned()]", engine.Request{}, engine.WithFunction("banned", func() (bool, error) { return false, errDown }))
	assert.ErrorIs(t, d.Err, errDown)
	for _, expr := range []string{"banned()", "[1].exists(n, banned()) && false"} {
		d = decide(t, "steps: [forbid: '"+expr+"']", engine.Request{}, engine.WithFunction("banned", func() bool { panic("oops") }))
		assert.ErrorContains(t, d.Err, "oops")
		assert.Equal(t, "step 1", d.Step)
	}
}

func TestBadAppFunctions(t *testing.T) {
	for _, c := range []struct {
		name  string
		fn    any
		cause string
	}{
		{"a b", func() bool { return true }, "no name in CEL"},
		{"pregMatch", func() bool { return true }, "already has"},
		{"f", nil, "want a func"},
		{"f", 3, "want a func"},
		{"f", func(...string) bool { return true }, "fixed parameters"},
		{"f", func() {}, "must return"},
		{"f", func() (bool, bool) { return true, true }, "must return"},
		{"f", func(chan int) bool { return true }, "no type for chan int"},
	} {
		_, err := engine.New(parse(t, "steps: []"), engine.WithFunction(c.name, c.fn))
		assert.ErrorContains(t, err, c.cause)
	}
}
