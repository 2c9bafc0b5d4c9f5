package linear

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"sync/atomic"
	"unicode/utf8"
)

const guessSize = 8

// guess is up to eight ASCII bytes that are likely to come next in a state, so
// that a scan can take as many as are right at one step. A wrong guess does no
// harm, being only a path that no subject takes.
type guess struct {
	bytes, mask uint64 // the first byte is lowest, and none is zero
	length      uint   // 0 if there is none
	// after has the state that all the bytes lead to, then that for the first
	// alone, for the first two, and so on.
	after [guessSize]atomic.Pointer[state]
}

// begins reports whether the guess is of use for text from i on.
func (g *guess) begins(text string, i uint) bool {
	return text[i] == byte(g.bytes) && g.length > 0 && len(text) >= guessSize
}

// follow counts the right bytes of a guess that begins, and finds their transition.
func (g *guess) follow(text string, i uint) (right uint, to *atomic.Pointer[state]) {
	from := min(i, uint(len(text))-guessSize)
	window := binary.LittleEndian.Uint64([]byte(text[from : from+guessSize]))
	window >>= 8 * (i - from) & 63 // zeros follow the end of text
	wrong := window&g.mask ^ g.bytes
	if wrong == 0 {
		return g.length, &g.after[0]
	}
	right = uint(bits.TrailingZeros64(wrong)) / 8
	return right, &g.after[right%guessSize]
}

func (g *guess) set(bytes []byte) {
	for _, c := range slices.Backward(bytes) {
		g.bytes = g.bytes<<8 | uint64(c)
		g.mask = g.mask<<8 | 0xff
	}
	g.length = uint(len(bytes))
}

// guessFor returns the bytes of a state's guess.
func (b *builder) guessFor(key string) []byte {
	if kind(key[0]) == edge {
		return b.guessAt(b.start)
	}
	const threadsTried = 8 // those furthest along come first
	for i := 1; i < min(len(key), 4*threadsTried); i += 4 {
		if bytes := b.guessAt(threadAt(key, i)); bytes != nil {
			return bytes
		}
	}
	return nil
}

// guessAt returns the bytes that a thread needs next, if there are several.
func (b *builder) guessAt(pc int32) (bytes []byte) {
	in := &b.insts[pc]
	if in.op == opAssert {
		in = &b.insts[in.out]
	}
	for ; len(bytes) < guessSize && in.op == opChar; in = &b.insts[in.out] {
		c := likeliest(&b.sets[in.arg])
		if c == 0 {
			break
		}
		bytes = append(bytes, c)
	}
	if len(bytes) < 2 {
		return nil
	}
	return bytes
}

// likeliest returns a set's one character, the lower case of its one letter, a
// dot for an unescaped dot, or else 0.
func likeliest(set *charset) byte {
	switch r := set.ranges; {
	case len(r) == 0 || r[0] >= utf8.RuneSelf:
		return 0
	case len(r) == 2 && r[0] == r[1]:
		return byte(r[0])
	case len(r) >= 4 && r[0] == r[1] && r[2] == r[3] && r[2] == r[0]|0x20:
		return byte(r[2])
	case r[0] == 0 && set.hasByte('.'):
		return '.'
	}
	return 0
}
