package batch

import (
	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/internal/eval/facts"
	"github.com/celauthz/celauthz/internal/text/diag"
	"github.com/celauthz/celauthz/internal/text/tree"
)

// Item is a request of a batch, or what is wrong in its place.
type Item struct {
	Line    int
	Request engine.Request
	Faults  diag.List
	// Unverified is set for a request taken from a SAML message.
	Unverified bool
}

// Piece is an item that may not have been decoded yet. It shares nothing with
// the input or with other pieces.
type Piece struct {
	start   diag.Pos
	json    string
	decoded *Item
}

// Size is the number of bytes that wait to be decoded.
func (p Piece) Size() int { return len(p.json) }

// Decode returns the item. It may be called on any goroutine.
func (p Piece) Decode() Item {
	if p.decoded != nil {
		return *p.decoded
	}
	r := tree.Reader{Source: &diag.Source{Name: p.start.File, Text: p.json}, Bulk: "attributes"}
	var request engine.Request
	r.BorrowJSON(func(root *tree.Node) { request = decodeOrReplay(&r, root) })
	return newItem(p.start.Line, request, r.Faults, p.start)
}

// refusal is a piece that is faulty as a whole.
func refusal(start diag.Pos, cause error) Piece {
	return Piece{decoded: &Item{Line: start.Line, Faults: diag.List{diag.Errorf(start, "%v", cause)}}}
}

// newItem places in the input the faults of a part of it, which starts at start.
func newItem(line int, request engine.Request, faults diag.List, start diag.Pos) Item {
	if len(faults) == 0 {
		return Item{Line: line, Request: request}
	}
	item := Item{Line: line}
	for _, fault := range faults {
		if fault.Pos.Line == 1 && start.Column > 1 {
			fault.Pos.Column += start.Column - 1
			fault.Excerpt = ""
		}
		fault.Pos.Line += start.Line - 1
		item.Faults = append(item.Faults, fault)
	}
	return item
}

// decodeOrReplay also takes a line of the server's decision log.
func decodeOrReplay(r *tree.Reader, n *tree.Node) engine.Request {
	switch logged := n.Get("request"); {
	case n.Get("decision") == nil:
		return Decode(r, n)
	case logged != nil:
		return Decode(r, logged)
	}
	r.Errorf(n, "this line of a decision log holds no request; to replay a log, have the server write values to it")
	return engine.Request{}
}

// Decode reads a request from a node, and notes its faults in r.
func Decode(r *tree.Reader, n *tree.Node) engine.Request {
	in := facts.Decode(r, n)
	return engine.Request{
		Attributes: in.Attributes, IdP: in.IdP, SP: in.SP, Time: in.Time, Context: in.Context,
		NameID: engine.NameID(in.NameID), HTTP: engine.HTTP(in.HTTP),
		Authn: engine.Authn{
			ContextClassRef: in.Authn.ContextClassRef, Instant: in.Authn.Instant,
			AuthenticatingAuthorities: engine.NewAuthorities(in.Authn.AuthenticatingAuthorities.Unpack()...),
		},
	}
}
