package main

import (
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/celauthz/celauthz/bench/internal/measure"
)

func TestTargetsAreJudgedByTheWorstFigure(t *testing.T) {
	var r report
	figures := []figure{{5, "a"}, {2, "b"}, {9, "c"}}
	r.atLeast("w", 2, figures...)
	r.atLeast("x", 3, figures...)
	r.atMost("y", 8, figures...)
	r.atMost("z", 0, figure{0, "a"}, figure{0, "b"})
	r.atLeast("none", 1.8, mean(nil)...)
	assert.Equal(t, [][]string{
		{"w", "at least 2", "2.00 (b)", "met"},
		{"x", "at least 3", "2.00 (b)", "**missed**"},
		{"y", "at most 8", "9.00 (c)", "**missed**"},
		{"z", "at most 0", "0.00", "met"},
		{"none", "at least 1.8", "–", "not measured"},
	}, r.targets)
}

func TestMedian(t *testing.T) {
	assert.Equal(t, "999 ±0%", median(measure.Sample{999}))
	assert.Equal(t, "1,000,000 ±5%", median(measure.Sample{900_000, 1_000_000, 1_100_000}))
}

func TestBadFlags(t *testing.T) {
	plan := measure.Plan{Rounds: 1, Round: time.Second}
	assert.ErrorContains(t, run(t.Context(), io.Discard, []string{"peers", "opa"}, plan), `no part "opa"; choose from peers,`)
	assert.ErrorContains(t, run(t.Context(), io.Discard, partNames, measure.Plan{}), "-rounds must be at least 1")
}
