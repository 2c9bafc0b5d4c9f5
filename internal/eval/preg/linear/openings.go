package linear

import "unicode/utf8"

// openings are the pairs of bytes with which a match can begin, and perhaps some
// more. While no thread is under way, a scan passes over all other pairs.
//
// Each bit stands for a group of first instructions. A pair is an opening if one
// group may take both its bytes.
type openings struct{ asFirst, asSecond [256]uint8 }

// anyPair is the group that takes any second byte.
const anyPair = 1 << 7

// newOpenings returns nil if what is passed over could matter: the program looks
// at the character before a match, or a match may be empty. It also does for a
// program so large that nearly every pair would be an opening.
func newOpenings(p *program) *openings {
	const maxFirsts = 32
	var firsts []*inst
	p.reach(p.start, func(in *inst) { firsts = append(firsts, in) })
	if p.lines || p.word != nil || len(firsts) > maxFirsts {
		return nil
	}
	o := new(openings)
	for b := range o.asFirst {
		o.asSecond[b] = anyPair
	}
	for n, first := range firsts {
		if first.op == opMatch {
			return nil
		}
		o.add(p, first, 1<<(n%7))
	}
	for b := utf8.RuneSelf; p.utf && b < len(o.asFirst); b++ {
		o.asFirst[b] = anyPair // so no scan stops inside a character
		o.asSecond[b] = 0xff
	}
	return o
}

func (o *openings) add(p *program, first *inst, group uint8) {
	var seconds charset
	if first.op == opStar {
		seconds.addBytes(&p.sets[first.arg])
	}
	p.reach(first.out, func(second *inst) {
		if second.op == opMatch {
			group = anyPair
			return
		}
		seconds.addBytes(&p.sets[second.arg])
	})
	for b := range o.asFirst {
		if p.sets[first.arg].hasByte(byte(b)) {
			o.asFirst[b] |= group
		}
		if seconds.hasByte(byte(b)) {
			o.asSecond[b] |= group
		}
	}
}

// find returns the offset of the next opening, or else the length of text.
func (o *openings) find(text string, from uint) uint {
	var groups uint8 // that may take the byte before
	for i := from; i < uint(len(text)); i++ {
		if groups&o.asSecond[text[i]] != 0 {
			return i - 1
		}
		groups = o.asFirst[text[i]]
	}
	if groups&o.asSecond['\n'] != 0 { // a final newline may have been cut off
		return uint(len(text)) - 1
	}
	return uint(len(text))
}
