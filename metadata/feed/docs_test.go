package feed_test

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestManualQuotesTheExample(t *testing.T) {
	page, err := os.ReadFile("../../docs/metadata.md")
	require.NoError(t, err)
	example, err := os.ReadFile("example_test.go")
	require.NoError(t, err)
	_, snippet, found := strings.Cut(string(page), "```go\n")
	require.True(t, found)
	snippet, _, _ = strings.Cut(snippet, "```")
	assert.Contains(t, strings.ReplaceAll(string(example), "\n\t", "\n"), snippet)
}
