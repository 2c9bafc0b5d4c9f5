package measure_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/bench/internal/measure"
)

func TestStatistics(t *testing.T) {
	assert.Equal(t, 7.0, measure.Sample{7}.Median())
	assert.Equal(t, 2.5, measure.Sample{1, 2, 3, 100}.Median())
	assert.InDelta(t, 0.1, measure.Sample{1, 9, 10, 11, 500}.Spread(), 1e-9)
	assert.InDelta(t, 10, measure.GeometricMean([]float64{2, 50}), 1e-9)
}

func TestInterleaveRotatesAndSorts(t *testing.T) {
	order := ""
	rival := func(name string) func() (float64, error) {
		return func() (float64, error) {
			order += name
			return float64(-len(order)), nil
		}
	}
	samples, err := measure.Interleave(t.Context(), 3, rival("a"), rival("b"), rival("c"))
	require.NoError(t, err)
	assert.Equal(t, "abcbcacab", order)
	assert.Equal(t, measure.Sample{-8, -6, -1}, samples[0])
}

func TestCompareFillsRoundsWithWholeCycles(t *testing.T) {
	var last time.Duration
	costing := func(each time.Duration) measure.Subject {
		return measure.Subject{Cycle: 7, Time: func(n int) (time.Duration, error) {
			assert.Zero(t, n%7)
			last = time.Duration(n) * each
			return last, nil
		}}
	}
	plan := measure.Plan{Rounds: 2, Round: time.Second}
	samples, err := plan.Compare(t.Context(), costing(30), costing(5000))
	require.NoError(t, err)
	assert.Equal(t, []measure.Sample{{30, 30}, {5000, 5000}}, samples)
	assert.InEpsilon(t, float64(time.Second), float64(last), 0.01)

	_, err = plan.Compare(t.Context(), measure.Subject{Cycle: 1, Time: measure.Clock(func(int) error { return assert.AnError })})
	assert.ErrorIs(t, err, assert.AnError)
}
