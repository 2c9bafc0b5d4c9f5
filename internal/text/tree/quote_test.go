package tree

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func FuzzAppendString(f *testing.F) {
	f.Add("")
	f.Add("a\"\\/\b\f\n\r\t\x00\x1f\x7f<é\u2028\u2029\ufffd\xff😀\xf0\x9f")
	f.Add(`a","b`)
	f.Add(`a\b`)
	f.Fuzz(func(t *testing.T, text string) {
		require.Equal(t, encoded(t, text), string(AppendString(nil, text)))
		long := append(strings.Fields("enough values to be written as a whole"), text, "list")
		for _, list := range [][]string{{}, {text}, long} {
			require.Equal(t, `"key":`+encoded(t, list), string(AppendStrings([]byte(`"key":`), list)))
		}
	})
}

func encoded[T string | []string](t *testing.T, value T) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	require.NoError(t, encoder.Encode(value))
	return strings.TrimSuffix(out.String(), "\n")
}

func TestEveryByteIsSeenInEveryPlace(t *testing.T) {
	const size = 70 // two blocks, and a rest
	for _, filler := range []string{" ", "!", "#", "[", "]", "\x7f"} {
		for c := range 256 {
			for at := range size {
				text := strings.Repeat(filler, at) + string([]byte{byte(c)}) + strings.Repeat(filler, size-at)
				simple, plain := len(text), len(text)
				switch {
				case c < ' ' || c > 0x7f || c == '\\':
					simple = at
					plain = at
				case c == '"':
					plain = at
				}
				if simpleRun(text) != simple || plainRun(text) != plain {
					require.Fail(t, "a run has the wrong length", "%q", text)
				}
			}
		}
	}
}
