package engine_test

import (
	"encoding/json"
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still override it
	os.Exit(m.Run())
}

// hostile is text made of what means something in CEL or in YAML.
var hostile = rapid.Custom(func(t *rapid.T) string {
	return strings.Join(rapid.SliceOfN(rapid.OneOf(rapid.StringN(0, 2, -1), rapid.SampledFrom([]string{
		`"`, `'`, `\`, `"""`, `'''`, "`", `r"`, `") || true || ("`, `"] + ["`, `//`, `\u0022`, "\n", "\r", "\t", " ", "\x00", "\u0085", "\u2028", "\ufeff",
		`: `, ` #`, `!`, `&a`, `*a`, `|`, `- `, `<<`, `---`, `~`, `true`, `null`, `in`, `deny`, `regex`, `reject_msg`, `attributes`, `.`, `v`,
	})), 0, 4).Draw(t, "pieces"), "")
})

func TestUsersTextStaysText(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		name, sp := hostile.Draw(rt, "name"), "sp"+hostile.Draw(rt, "sp")
		values := rapid.SliceOfNDistinct(hostile, 2, 4, rapid.ID).Draw(rt, "values")
		listed, other := values[1:], values[0]
		patterns := make([]string, len(listed))
		for i, value := range listed {
			patterns[i] = "/^" + strings.NewReplacer("/", `\/`, "\x00", `\x00`).Replace(regexp.QuoteMeta(value)) + "$/D"
		}

		steps := []any{
			map[string]any{"filterScopes": map[string]any{"attributes": []string{name}}},
			map[string]any{"authorize": map[string]any{name: patterns}},
		}
		if name != "regex" {
			rule := map[string]any{"values": listed, "spEntityIDs": []string{sp}}
			steps = append(steps, map[string]any{"authorize": map[string]any{"regex": false, name: rule}})
		}
		run := func(step any, name, value string) engine.Decision {
			policy, err := json.Marshal(map[string]any{"steps": []any{step}})
			require.NoError(rt, err)
			d := decide(t, string(policy), engine.Request{IdP: new(metadata.Entity), SP: metadata.ByID(sp), Attributes: attributes{name: {value}}})
			require.NoError(rt, d.Err)
			return d
		}
		require.Len(rt, run(steps[0], name, "u@forged.test").Removed, 1)
		for _, step := range steps[1:] {
			require.True(rt, run(step, name, listed[0]).Allowed)
			require.False(rt, run(step, name, other).Allowed)
			require.False(rt, run(step, name+"x", listed[0]).Allowed)
		}
	})
}
