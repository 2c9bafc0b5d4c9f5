package metadata_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/metadata"
)

func TestScopeMatches(t *testing.T) {
	for _, c := range []struct {
		scope   metadata.Scope
		yes, no []string
	}{
		{metadata.Scope{Value: "a.edu"}, []string{"a.edu"}, []string{"A.edu", "axedu", "b.a.edu", "a.edu.", ""}},
		{metadata.Scope{}, nil, []string{""}},
		{metadata.Scope{Value: `a\.edu|b\.edu`, Regexp: true}, []string{"a.edu", "b.edu"}, []string{"a.edu.evil", "evil.b.edu", "a.edu\n", "A.edu"}},
		{metadata.Scope{Value: `^(.+\.)?a\.edu$`, Regexp: true}, []string{"a.edu", "x.a.edu"}, []string{"xa.edu", strings.Repeat("x", 250) + ".a.edu"}},
		{metadata.Scope{Value: `(?im)^a$`, Regexp: true}, []string{"A"}, []string{"a\nb", "b\na"}},
		{metadata.Scope{Value: `.*`, Regexp: true}, []string{"a"}, []string{""}},
		{metadata.Scope{Value: `a)|(b`, Regexp: true}, nil, []string{"a", "ax", "b", "a)|(b"}},
	} {
		for _, scope := range c.yes {
			assert.True(t, c.scope.Matches(scope), "%q on %q", c.scope.Value, scope)
		}
		for _, scope := range c.no {
			assert.False(t, c.scope.Matches(scope), "%q on %q", c.scope.Value, scope)
		}
	}
}

func TestRegexpScope(t *testing.T) {
	s, err := metadata.RegexpScope("a+")
	require.NoError(t, err)
	assert.True(t, s.Matches("aa"))
	s.Value = "b+"
	assert.False(t, s.Matches("aa"), "a copy that was changed keeps no old pattern")

	for expr, want := range map[string]string{
		"(?!a)b":                                "unsupported Perl syntax",
		`\Qa`:                                   "missing closing )",
		strings.Repeat("(abcdefgh){1000}", 250): "repeats too much",
		strings.Repeat("a", 4097):               "the limit is 4096 bytes",
		strings.Repeat("a{1000}", 11):           "repeats too much",
	} {
		_, err := metadata.RegexpScope(expr)
		assert.ErrorContains(t, err, want)
	}
}

func allocated(work func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestShortPatternsCostLittle(t *testing.T) {
	for _, expr := range []string{`\pL{990}`, strings.Repeat("a{1000}", 4), strings.Repeat("(abcdefgh){1000}", 250)} {
		var s metadata.Scope
		assert.Less(t, allocated(func() { s, _ = metadata.RegexpScope(expr) }), uint64(40_000+200*len(expr)), "reading %.20s", expr)
		assert.Less(t, allocated(func() { s.Matches("a") }), uint64(2<<20), "matching %.20s", expr)
	}
}

func BenchmarkScopeMatches(b *testing.B) {
	for name, s := range map[string]metadata.Scope{"literal": {Value: "cs.example.edu"}, "regexp": {Value: `^.+\.example\.edu$`, Regexp: true}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				s.Matches("cs.example.edu")
			}
		})
	}
}
