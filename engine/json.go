package engine

import (
	"bytes"
	"encoding/json"
	"errors"

	"github.com/celauthz/celauthz/internal/diag"
	"github.com/celauthz/celauthz/internal/input"
	"github.com/celauthz/celauthz/internal/textfile"
	"github.com/celauthz/celauthz/internal/tree"
)

// UnmarshalJSON reads a request strictly: an unknown, wrongly cased or
// repeated key is an error, and so is text that is not Unicode. An attribute
// may be a string or a list of strings.
func (r *Request) UnmarshalJSON(data []byte) error {
	if err := textfile.Request.Check(int64(len(data))); err != nil {
		return err
	}
	reader := tree.Reader{Source: &diag.Source{Name: "request", Text: string(data)}}
	var in input.Request
	if root := reader.ParseJSON(); root != nil {
		in = input.Decode(&reader, root)
	}
	if len(reader.Faults) > 0 {
		return reader.Faults.Terse().Err()
	}
	*r = Request{
		Attributes: in.Attributes, IdP: in.IdP, SP: in.SP, Time: in.Time, Context: in.Context,
		NameID: NameID(in.NameID), Authn: Authn(in.Authn), HTTP: HTTP(in.HTTP),
	}
	return nil
}

type decisionJSON struct {
	Allowed    bool                `json:"allowed"`
	Attributes map[string][]string `json:"attributes,omitzero"`
	Removed    []Removal           `json:"removed,omitempty"`
	Step       string              `json:"step,omitempty"`
	Reason     string              `json:"reason,omitempty"`
	Page
	Error string `json:"error,omitempty"`
}

// MarshalJSON writes the fields of Page beside the others, and Err as "error".
func (d Decision) MarshalJSON() ([]byte, error) {
	out := decisionJSON{Allowed: d.Allowed, Step: d.Step, Reason: d.Reason, Page: d.Page}
	if d.Allowed {
		if out.Attributes, out.Removed = d.Attributes, d.Removed; d.Attributes == nil {
			out.Attributes = map[string][]string{}
		}
	}
	if d.Err != nil {
		out.Error = d.Err.Error()
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // that is for the caller's encoder to choose
	err := encoder.Encode(out)
	return text.Bytes(), err
}

// UnmarshalJSON reads what MarshalJSON writes. A decision with an error denies.
func (d *Decision) UnmarshalJSON(data []byte) error {
	var in decisionJSON
	if err := json.Unmarshal(data, &in); err != nil {
		return err
	}
	*d = Decision{Allowed: in.Allowed && in.Error == "", Step: in.Step, Reason: in.Reason, Page: in.Page}
	if d.Allowed {
		d.Attributes, d.Removed = in.Attributes, in.Removed
	}
	if in.Error != "" {
		d.Err = errors.New(in.Error)
	}
	return nil
}
