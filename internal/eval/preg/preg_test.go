package preg

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/preg/pcre2"
)

func TestMatchesAsPHPDoes(t *testing.T) {
	for _, c := range []struct{ pattern, yes, no string }{
		{`/^ann$/`, "ann\n", "ann\n\n"},
		{`/^ann$/D`, "ann", "ann\n"},
		{` {^a{2}$} i`, "AA", "a"},
		{`#^..$#`, "é", "e"},
		{`#^.$#u`, "é", "ee"},
		{`/^\w$/u`, "é", "-"},
		{`/b # why/xA`, "b", "ab"},
		{`/^$/`, "", " "},
		{`/^(?!guest)\w+(?<!-old)$/`, "ann", "guest1"},
		{`/^(a|b)\1$/`, "bb", "ab"},
		{`/^(\((?1)*\))$/`, "(()())", "(()"},
	} {
		t.Run(c.pattern, func(t *testing.T) {
			r := mustCompile(t, c.pattern)
			for subject, want := range map[string]bool{c.yes: true, c.no: false} {
				got, err := r.Match(nil, subject)
				require.NoError(t, err)
				assert.Equal(t, want, got, "%q", subject)
			}
		})
	}
}

func TestFaultsSayWhatToWrite(t *testing.T) {
	for pattern, advice := range map[string]string{
		"": "empty", "staff": "no delimiters", "^staff$": "no delimiters", "/staff": "never closes", "/a/g": "leave it out",
		"/a/b/": `write \/`, "(a|b)c": "read as delimiters", "/" + strings.Repeat("a", maxPatternBytes): "256 KiB",
	} {
		_, err := Compile(pattern)
		assert.ErrorContains(t, err, advice)
	}
}

func TestALimitIsAnErrorAndNeverNoMatch(t *testing.T) {
	long := strings.Repeat("a", 50_000) + "!"
	matched, err := mustCompile(t, `/^(a+)+$/`).Match(meter(budget.Default), long)
	assert.NoError(t, err, "an ordinary pattern does not backtrack")
	assert.False(t, matched)

	_, err = mustCompile(t, `/b/`).Match(meter(1000), long)
	assert.ErrorIs(t, err, budget.ErrSpent)
	_, err = mustCompile(t, `/b/u`).Match(nil, "\xff")
	assert.ErrorIs(t, err, ErrInvalidUTF8)

	hard := mustCompile(t, `/^(a+)+\1$/`)
	_, err = hard.Match(nil, long[len(long)-40:])
	assert.ErrorIs(t, err, pcre2.ErrLimit)
	_, err = NewSet(mustCompile(t, `/b/`), hard).Match(nil, long[len(long)-40:], "c")
	assert.ErrorIs(t, err, pcre2.ErrLimit)
}

// The pattern has a million states, so they are dropped under the searches.
func TestSearchesShareBoundedStates(t *testing.T) {
	r := mustCompile(t, `/a[ab]{20}$/`)
	var searches sync.WaitGroup
	for seed := range uint64(4) {
		searches.Go(func() {
			random, subject := rand.New(rand.NewPCG(seed, 0)), make([]byte, 200)
			for range 100 {
				for i := range subject {
					subject[i] = "ab"[random.IntN(2)]
				}
				got, err := r.Match(nil, string(subject))
				assert.NoError(t, err)
				assert.Equal(t, subject[len(subject)-21] == 'a', got)
			}
		})
	}
	searches.Wait()
}

func TestPCRE2IsSafeForConcurrentUse(t *testing.T) {
	r := mustCompile(t, `/(\d+)-\1/`)
	var searches sync.WaitGroup
	for i := range 8 {
		searches.Go(func() {
			for range 100 {
				got, err := r.Replace(nil, "$1", fmt.Sprintf("<%d-%[1]d>", i))
				assert.NoError(t, err)
				assert.Equal(t, fmt.Sprintf("<%d>", i), got)
			}
		})
	}
	searches.Wait()
}

func TestTheCacheIsBoundedAndChargesAlike(t *testing.T) {
	var c cache
	for i := range maxCacheEntries + 10 {
		_, err := c.get(nil, fmt.Sprintf("/%d/", i))
		require.NoError(t, err)
		require.LessOrEqual(t, c.bytes, maxCacheBytes)
	}
	held := 0
	for range c.entries.Range {
		held++
	}
	assert.Less(t, held, maxCacheEntries)

	_, err := c.get(meter(100), "/0/")
	assert.ErrorIs(t, err, budget.ErrSpent)
	first, _ := c.get(nil, "/new/")
	again, _ := c.get(nil, "/new/")
	assert.Same(t, first, again)
	_, err = c.get(meter(1000), "/new/")
	assert.ErrorIs(t, err, budget.ErrSpent, "a hit pays for compiling too")
}
