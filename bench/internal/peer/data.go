package peer

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"

	"github.com/celauthz/celauthz/bench/internal/workload"
)

// Data is what a peer has in place of celauthz's metadata and name tables.
type Data struct {
	IdPs     map[string]IdP    `json:"idps"`
	OID2Name map[string]string `json:"oid2name,omitempty"`
}

// IdP is an identity provider's metadata, with its host worked out beforehand.
type IdP struct {
	Scopes  []string `json:"scopes"`
	SSO     string   `json:"sso"`
	SSOHost string   `json:"ssoHost"`
}

// ReadData joins the workload's metadata and its data.json, if it has one.
func ReadData(w *workload.Workload) (Data, error) {
	data := Data{IdPs: map[string]IdP{}}
	for entity := range w.Metadata.All() {
		idp := IdP{Scopes: []string{}, SSO: entity.SSO, SSOHost: entity.SSOHost()}
		for _, scope := range entity.Scopes {
			idp.Scopes = append(idp.Scopes, scope.Value)
		}
		data.IdPs[entity.EntityID] = idp
	}
	text, err := os.ReadFile(w.Path("data.json"))
	if errors.Is(err, fs.ErrNotExist) {
		return data, nil
	} else if err != nil {
		return data, err
	}
	err = json.Unmarshal(text, &data)
	return data, err
}
