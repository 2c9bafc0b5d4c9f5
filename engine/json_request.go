package engine

import (
	"encoding/json"

	"github.com/celauthz/celauthz/internal/eval/facts"
	"github.com/celauthz/celauthz/internal/text/diag"
	"github.com/celauthz/celauthz/internal/text/textfile"
	"github.com/celauthz/celauthz/internal/text/tree"
)

// UnmarshalJSON reads a request strictly: an unknown, wrongly cased or
// repeated key is an error, and so is text that is not Unicode. An attribute
// may be a string or a list of strings.
func (r *Request) UnmarshalJSON(data []byte) error {
	if err := textfile.Request.Check(int64(len(data))); err != nil {
		return err
	}
	reader := tree.Reader{Source: &diag.Source{Name: "request", Text: string(data)}, Bulk: "attributes"}
	var in facts.Request
	reader.BorrowJSON(func(root *tree.Node) { in = facts.Decode(&reader, root) })
	if len(reader.Faults) > 0 {
		return reader.Faults.Terse().Err()
	}
	*r = Request{
		Attributes: in.Attributes, IdP: in.IdP, SP: in.SP, Time: in.Time, Context: in.Context,
		NameID: NameID(in.NameID), HTTP: HTTP(in.HTTP),
		Authn: Authn{in.Authn.ContextClassRef, in.Authn.Instant, Authorities{in.Authn.AuthenticatingAuthorities}},
	}
	return nil
}

// MarshalJSON writes a list of strings.
func (a Authorities) MarshalJSON() ([]byte, error) {
	return json.Marshal(append([]string{}, a.List()...))
}

// UnmarshalJSON reads a list of strings.
func (a *Authorities) UnmarshalJSON(data []byte) error {
	var entityIDs []string
	if err := json.Unmarshal(data, &entityIDs); err != nil {
		return err
	}
	*a = NewAuthorities(entityIDs...)
	return nil
}
