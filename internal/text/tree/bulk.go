package tree

import "slices"

// A request is mostly its attributes, and a node for each value would take a
// server longer than the decision does. See [Reader.Bulk].

// namedList is a key of the bulk, and where its values end among those of all keys.
type namedList struct {
	name string
	end  int
}

// bulk reads a map of lists of strings into one node. At anything else, and at
// any fault, it returns nil and leaves the text to be read in the usual way.
func (p *jsonParser) bulk() *Node {
	trial := *p
	trial.r = &Reader{Source: p.r.Source}
	p.names = p.names[:0]
	p.texts = p.texts[:0]
	n := trial.node()
	if !trial.accept('{') || !trial.each('}', trial.namedList) {
		return nil
	}
	n.Kind = Map
	n.Lists = make(map[string][]string, len(p.names))
	texts, start := slices.Clone(p.texts), 0
	for _, list := range p.names {
		n.Lists[list.name] = texts[start:list.end:list.end]
		start = list.end
	}
	if len(n.Lists) < len(p.names) { // a key is repeated
		return nil
	}
	trial.r = p.r
	*p = trial
	return n
}

// each reads one member or more, and their closing bracket.
func (p *jsonParser) each(closer byte, member func() bool) bool {
	for member() {
		if !p.accept(',') {
			return p.accept(closer)
		}
	}
	return false
}

func (p *jsonParser) namedList() bool {
	if !p.accept('"') {
		return false
	}
	name, ok := p.string()
	if !ok || !p.accept(':') {
		return false
	}
	if p.accept('[') {
		ok = p.each(']', p.listedText)
	} else {
		ok = p.listedText()
	}
	p.names = append(p.names, namedList{name, len(p.texts)})
	return ok
}

func (p *jsonParser) listedText() bool {
	if !p.accept('"') {
		return false
	}
	text, ok := p.string()
	p.texts = append(p.texts, text)
	return ok
}
