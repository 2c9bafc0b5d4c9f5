package program

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/internal/eval/budget"
)

func TestStringSetHasItsValuesAndNoOthers(t *testing.T) {
	// The last kind differs only where the fingerprint does not look.
	for _, format := range []string{"%d", "%016d", "the first sixteen %04d and the last eight"} {
		value := func(i int) string { return fmt.Sprintf(format, i) }
		for _, size := range []int{0, 1, 2, 7, 8, 1000} {
			var values []string
			for i := range size {
				values = append(values, value(i), value(i/2))
			}
			set := newStringSet(values)
			var f Frame
			f.Start(t.Context(), budget.Default)
			for i := range 2*size + 1 {
				found, err := set.hasAny(&f, "", value(-1), value(i), value(-2))
				require.NoError(t, err)
				require.Equal(t, i < size, found, "%q of %d", value(i), size)
				require.Equal(t, i < size, set.holds([]string{value(i)}, true), "%q of %d", value(i), size)
			}
		}
	}
}
