package linear

import (
	"regexp/syntax"
)

type opcode uint8

const (
	opMatch  opcode = iota
	opChar          // takes a character of sets[arg]
	opText          // takes texts[alt], whose first character is sets[arg]
	opStar          // takes any number of sets[arg], as many as it can
	opAssert        // goes on if the assertion arg holds
	opSplit         // goes on at out or, failing that, at alt
	opSave          // records the position in slot arg
	opEnter         // begins a round of a loop whose body may match nothing
	opLeave         // ends that round: at alt if it matched nothing, else at out
)

type inst struct {
	op       opcode
	loops    bool // a split that can be reached from itself
	out, alt int32
	arg      int32
	row      int32 // of a split or star in a Finder's memo
}

// program is a nondeterministic automaton over characters.
type program struct {
	insts []inst
	start int32
	sets  []charset
	texts []string
	utf   bool
	lines bool     // it asserts where lines begin or end
	word  *charset // set if it asserts word boundaries
	rows  int      // of a Finder's memo
	slots int
}

type charset struct {
	low    [4]uint64 // the first 256 characters
	ranges []rune
}

func newCharset(ranges []rune) charset {
	set := charset{ranges: ranges}
	for i := 0; i < len(ranges) && ranges[i] <= 0xff; i += 2 {
		for r := ranges[i]; r <= min(ranges[i+1], 0xff); r++ {
			set.low[r>>6] |= 1 << (r & 63)
		}
	}
	return set
}

func (s *charset) hasByte(b byte) bool { return s.low[b>>6]>>(b&63)&1 != 0 }

// addBytes changes only what hasByte says.
func (s *charset) addBytes(other *charset) {
	for i, bits := range other.low {
		s.low[i] |= bits
	}
}

func (s *charset) has(r rune) bool {
	if r <= 0xff {
		return s.hasByte(byte(r))
	}
	return contains(s.ranges, r)
}

// reach calls visit on each instruction that a thread may come to before it takes
// another character, anywhere but at the start of the subject.
func (p *program) reach(from int32, visit func(*inst)) {
	seen := make([]bool, len(p.insts))
	for stack := []int32{from}; len(stack) > 0; {
		pc := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		in := &p.insts[pc]
		if seen[pc] || in.op == opAssert && syntax.Op(in.arg) == syntax.OpBeginText {
			continue
		}
		seen[pc] = true
		switch in.op {
		case opMatch, opChar, opText:
			visit(in)
		case opStar:
			visit(in)
			stack = append(stack, in.out)
		case opSplit, opLeave:
			stack = append(stack, in.out, in.alt)
		default:
			stack = append(stack, in.out)
		}
	}
}
