package scope

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/metadata"
)

func TestOneIdPsHostNeverVouchesForTheNext(t *testing.T) {
	var checker Checker
	idp := &metadata.Entity{EntityID: "https://idp.example.edu/idp"}
	for _, turn := range []struct {
		endpoint string
		allowed  bool
	}{
		{"", false},
		{"https://idp.example.edu/sso", true},
		{"https://idp.example.org/sso", false},
		{"https://idp.example.edu/sso", true},
		{"", false},
	} {
		idp.SSO = turn.endpoint
		allowed, err := checker.Allowed("ann@example.edu", idp, Always)
		require.NoError(t, err)
		assert.Equal(t, turn.allowed, allowed, turn.endpoint)
	}
}
