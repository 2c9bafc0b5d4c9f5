package metadata_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/metadata"
)

// Real aggregates are not ours to publish, so they lie beside the checkout.
const federations = "../../shared/metadata"

func TestRealIdPsReadAsInSimpleSAMLphp(t *testing.T) {
	f, err := os.Open(filepath.Join(federations, "idps.jsonl"))
	if err != nil {
		t.Skipf("the real aggregates are not here: %v", err)
	}
	defer f.Close()

	registries := map[string]*metadata.Registry{}
	for lines := json.NewDecoder(f); lines.More(); {
		var want struct {
			File, EntityID, SSO string
			Scopes              []string
		}
		require.NoError(t, lines.Decode(&want))
		if registries[want.File] == nil {
			registries[want.File], err = metadata.Load(filepath.Join(federations, want.File), metadata.AllowExpired())
			require.NoError(t, err)
			assert.Empty(t, registries[want.File].Warnings())
		}
		got, err := registries[want.File].Lookup(want.EntityID)
		require.NoError(t, err, want.EntityID)
		scopes := []string{}
		for _, scope := range got.Scopes {
			scopes = append(scopes, scope.Value)
		}
		assert.Equal(t, want.Scopes, scopes, want.EntityID)
		assert.Equal(t, want.SSO, got.SSO, want.EntityID)
	}
	assert.NotEmpty(t, registries)
}
