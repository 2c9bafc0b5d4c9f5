package tree

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/celauthz/celauthz/internal/diag"
	"github.com/celauthz/celauthz/internal/textfile"
)

// ParseFile reads a file of one JSON or YAML document, however it was saved.
// The root is nil if the file could not be parsed, and the Reader then says
// why. Otherwise the Reader may already hold faults, to which the caller adds.
func ParseFile(name string, data []byte) (*Node, *Reader) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, &Reader{Faults: diag.List{diag.Errorf(diag.Pos{File: name}, "%v", err)}}
	}
	legacy := !utf8.Valid(text)
	if legacy {
		text = asLatin1(text)
	}
	r := &Reader{Source: &diag.Source{Name: name, Text: lineEnds.Replace(string(text))}}
	root := r.parse()
	if legacy && root != nil {
		r.requireASCII(root, map[*Node]bool{})
	}
	return root, r
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// parse tries JSON first, since yaml.v3 refuses some of JSON's escapes.
func (r *Reader) parse() *Node {
	text := strings.TrimLeft(r.Source.Text, " \t\n")
	if !strings.HasPrefix(text, "{") && !strings.HasPrefix(text, "[") {
		return r.ParseYAML()
	}
	root := r.ParseJSON()
	// What starts like JSON and is none may be YAML in flow style.
	if root == nil && !strings.HasSuffix(r.Source.Name, ".json") {
		asYAML := Reader{Source: r.Source}
		if root = asYAML.ParseYAML(); root != nil {
			r.Faults = asYAML.Faults
		}
	}
	return root
}

// asLatin1 lets a file in a legacy code page be parsed, to see whether its
// doubtful characters matter: in comments they do not.
func asLatin1(text []byte) []byte {
	var out bytes.Buffer
	for _, b := range text {
		if 0x80 <= b && b < 0xA0 { // control characters in Latin-1, which YAML refuses
			b = 0xBF
		}
		out.WriteRune(charmap.ISO8859_1.DecodeByte(b))
	}
	return out.Bytes()
}

func (r *Reader) requireASCII(n *Node, seen map[*Node]bool) {
	if seen[n] {
		return
	}
	seen[n] = true
	if at := strings.IndexFunc(n.Value, func(c rune) bool { return c >= utf8.RuneSelf }); at >= 0 {
		r.Faults = append(r.Faults, r.Source.Errorf(n.Locate(r.Source, at), "%s", textfile.NotUTF8))
	}
	for _, item := range n.Items {
		r.requireASCII(item, seen)
	}
	for _, e := range n.Entries {
		r.requireASCII(e.Key, seen)
		r.requireASCII(e.Value, seen)
	}
}
