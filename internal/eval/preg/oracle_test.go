package preg

import (
	"context"
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/preg/linear"
	"github.com/celauthz/celauthz/internal/eval/preg/pcre2"
)

var (
	seed     = flag.Uint64("seed", 1, "of the generated patterns")
	patterns = flag.Int("patterns", 2000, "how many patterns to generate")
)

func needPCRE2(tb testing.TB) {
	tb.Helper()
	if !pcre2.Available {
		tb.Skip("PCRE2 does not build on this platform")
	}
}

func mustCompile(tb testing.TB, pattern string) *Regexp {
	tb.Helper()
	r, err := Compile(pattern)
	if err != nil {
		if p, malformed := split(pattern); malformed == nil && linear.Parse(p.body, p.modifiers).Fit != linear.Exact {
			needPCRE2(tb)
		}
	}
	require.NoError(tb, err, pattern)
	return r
}

func meter(units int64) *budget.Meter { return new(budget.New(context.Background(), units)) }

// onPCRE2 compiles a pattern for PCRE2 alone.
func onPCRE2(pattern string) (*Regexp, error) {
	p, err := split(pattern)
	if err != nil {
		return nil, err
	}
	return compile(pattern, p, linear.Pattern{Fit: linear.Unknown})
}

// answer is all that a pattern says of a subject.
type answer struct {
	Matched  bool
	Groups   []string
	Replaced string
	Failed   bool
}

// ask returns false if the question was too hard.
func ask(r *Regexp, replacement, subject string) (answer, bool) {
	m := meter(budget.Default / 20)
	matched, matchErr := r.Match(m, subject)
	groups, findErr := r.Find(m, subject)
	replaced, replaceErr := r.Replace(m, replacement, subject)
	err := errors.Join(matchErr, findErr, replaceErr)
	if err != nil {
		return answer{Failed: true}, errors.Is(err, ErrInvalidUTF8)
	}
	return answer{Matched: matched, Groups: groups, Replaced: replaced}, true
}

// checkAgainstPCRE2 holds some patterns, alone and as a set, to PCRE2's answers.
func checkAgainstPCRE2(t *testing.T, sources []string, replacement string, subjects []string) (ordinary int) {
	var fast, slow []*Regexp
	for _, source := range sources {
		r, err := Compile(source)
		oracle, oracleErr := onPCRE2(source)
		if oracleErr != nil && oracleErr.Error() == plainWords[120] {
			continue // an ordinary pattern may be larger than PCRE2's
		}
		require.Equal(t, oracleErr, err, "%q", source)
		if err == nil {
			fast = append(fast, r)
			slow = append(slow, oracle)
		}
		if err == nil && r.code == nil {
			ordinary++
		}
	}
	set := NewSet(fast...)
	for _, subject := range subjects {
		var some answer
		known := true
		for i, r := range fast {
			want, ok := ask(slow[i], replacement, subject)
			got, alsoOK := ask(r, replacement, subject)
			if ok && alsoOK {
				require.Equal(t, want, got, "%q on %q with %q", r, subject, replacement)
			}
			some.Matched = some.Matched || want.Matched
			some.Failed = some.Failed || want.Failed
			known = known && ok
		}
		if known {
			matched, err := set.Match(nil, subject)
			require.Equal(t, some.Matched, matched, "%q on %q", sources, subject)
			require.Equal(t, some.Failed && !some.Matched, err != nil, "%q on %q", sources, subject)
		}
	}
	return ordinary
}

func TestAgreesWithPCRE2(t *testing.T) {
	needPCRE2(t)
	ordinary := 0
	for i := 0; i < *patterns; i += 4 {
		g := newGenerator(*seed<<32+uint64(i), i%12 == 0)
		var sources, subjects []string
		// A shared beginning gives a set something to merge, and keeps it from matching everything.
		prefix := "/" + g.item(1) + g.item(1)
		for range 4 {
			source := g.pattern()
			if i%8 == 0 {
				source = prefix + source[1:]
			}
			sources = append(sources, source)
			subjects = append(subjects, g.subject(), g.subject(), g.subject())
		}
		ordinary += checkAgainstPCRE2(t, sources, g.replacement()+"<$1|$2>", subjects)
	}
	assert.Greater(t, ordinary, *patterns/2, "most patterns should reach the linear matcher")
}

// A scan passes over what cannot begin a match, and takes guessed bytes at one
// step. So each short text is tried after bytes to pass over, and inside a long subject.
func TestShortcutsAgreeWithPCRE2(t *testing.T) {
	needPCRE2(t)
	texts := []string{""}
	for i := 0; utf8.RuneCountInString(texts[i]) < 3; i++ {
		for _, char := range "ab \n\x00é" {
			texts = append(texts, texts[i]+string(char))
		}
	}
	var subjects []string
	for _, text := range texts {
		subjects = append(subjects, "xx"+text, "  "+text, "ababa"+text+"ab", "xxababab"+text)
	}
	for _, source := range strings.Fields(`/ab/ /\bab/ /\Bab/ /^ab/m /a$/m /a$/ /a\n/ /a\z/ /b/ /^a|ba/ /(?:a*b|x\0)\n/
		/aé/ /aé/u /éa/u /[^x]a/u /a.b/ /ababaab/ /^ababa.ab/ /abababab$/i /abababé/u /baba\0/`) {
		checkAgainstPCRE2(t, []string{source}, "", subjects)
	}
}

func FuzzAgreesWithPCRE2(f *testing.F) {
	needPCRE2(f)
	g := newGenerator(*seed, true)
	for range 60 {
		f.Add(g.pattern(), g.pattern(), g.replacement(), g.subject())
	}
	f.Fuzz(func(t *testing.T, first, second, replacement, subject string) {
		if pcre2.CompileCost(first+second, "iu") > budget.Default/10 {
			t.Skip("slow to compile")
		}
		checkAgainstPCRE2(t, []string{first, second}, replacement, []string{subject, subject + "\n", subject + subject})
	})
}

// Go's tables and PCRE2's are of different versions of Unicode.
func TestUnicodeAgreesWithPCRE2(t *testing.T) {
	needPCRE2(t)
	var chars []rune
	for r := rune(0); r < 0x32400; r++ {
		if r < 0xd800 || 0xdfff < r && r < 0x20000 || r%64 == 0 || r == 0x2b739 {
			chars = append(chars, r)
		}
	}
	classes := []string{
		`\w`, `\s`, `\d`, `[[:alnum:]]`, `\p{Ll}`, `\p{Lu}`, `\p{Lo}`, `\p{Lm}`, `\p{Mn}`, `\pM`, `\pN`, `\pP`, `\pS`, `\pC`, `\p{Cn}`,
		`[\x{0}-\x{17e}]`, `[\x{17f}-\x{3c2}]`, `[\x{3c3}-\x{1e9d}]`, `[\x{1e9e}-\x{2c00}]`, `[\x{a640}-\x{10410}]`,
	}
	for _, class := range classes {
		pattern := "/" + class + "+/iu"
		r := mustCompile(t, pattern)
		require.Nil(t, r.code, pattern)
		oracle, err := onPCRE2(pattern)
		require.NoError(t, err)
		for chunk := range slices.Chunk(chars, 4096) {
			want, err := oracle.Replace(nil, "", string(chunk))
			require.NoError(t, err)
			got, err := r.Replace(nil, "", string(chunk))
			require.NoError(t, err)
			require.Equal(t, want, got, "%s from %U", pattern, chunk[0])
		}
	}
}
