package linear

import (
	"errors"
	"sync"
	"unicode/utf8"

	"github.com/celauthz/celauthz/internal/budget"
)

const (
	// maxSearchBytes bounds a search's memo, and its stack of choices.
	maxSearchBytes = 32 << 20
	// freeBytes of each are kept between searches, and not charged as new.
	freeBytes = 16 << 10
)

// ErrLimit reports a search that needs too much memory.
var ErrLimit = errors.New("the value is too long to search with this pattern (the limit is 32 MiB of working memory)")

// Finder says where an Exact pattern and its groups match. It is safe for concurrent use.
//
// It tries choices in PCRE2's order, but notes each choice point that it has
// met at each position. One met again has failed before, so it is never tried
// twice, and finding all the matches in a subject takes linear time.
type Finder struct {
	*program
	anchored bool
	first    charset // the bytes that a match may begin with, after the subject's first
}

// NewFinder compiles a pattern, at its BuildCost.
func NewFinder(p *Pattern) *Finder {
	c := newCompiler(p.size, p.UTF(), true)
	f := &Finder{program: c.done(c.compile(p.tree(), matchPC)), anchored: p.anchored()}
	const all = ^uint64(0)
	f.reach(func(in *inst) {
		bytes := [4]uint64{all, all, all, all}
		if in.op != opMatch {
			bytes = f.sets[in.arg].low
		}
		if f.utf {
			bytes[2], bytes[3] = 0, all // what begins a longer character
		}
		for i := range bytes {
			f.first.low[i] |= bytes[i]
		}
	})
	return f
}

// Searcher finds the matches of one pattern in one subject, from left to right.
type Searcher struct {
	*Finder
	meter   *budget.Meter
	subject string
	memo    []uint64 // a bit for each of the program's rows at each position
	stack   []job
	room    int // the jobs paid for
	offsets []int
	work    int64 // not yet paid for
	err     error
}

var searchers = sync.Pool{New: func() any { return new(Searcher) }}

// Search prepares to search subject. The caller must Close the result.
func (f *Finder) Search(m *budget.Meter, subject string) (*Searcher, error) {
	words := int64(f.rows)*int64(len(subject)+1)/64 + 1
	if 8*words > maxSearchBytes || len(subject) >= 1<<31-1 {
		return nil, ErrLimit
	}
	if !m.Spend(30 + words + max(8*words-freeBytes, 0)*budget.PerByteMade) {
		return nil, m.Err()
	}
	s := searchers.Get().(*Searcher)
	s.Finder, s.meter, s.subject, s.room, s.work, s.err = f, m, subject, freeBytes/jobBytes, 0, nil
	s.memo = append(s.memo[:0], make([]uint64, words)...)
	s.offsets = append(s.offsets[:0], make([]int, f.slots)...)
	return s, nil
}

// Close gives the searcher back for reuse.
func (s *Searcher) Close() {
	s.Finder, s.meter, s.subject = nil, nil, ""
	if 8*len(s.memo) <= freeBytes && jobBytes*s.room <= freeBytes {
		searchers.Put(s)
	}
}

// Next returns the offsets of the first match at or after from, and of its
// groups up to the last that took part, or nil. With retry, only a match that
// begins at from and is not empty counts. The next call reuses the result.
func (s *Searcher) Next(from int, retry bool) ([]int, error) {
	offsets := s.offsets
	for i := range offsets {
		offsets[i] = -1
	}
	// The last match ended here, by way of choices that are noted but did not fail.
	for bit := uint(from * s.rows); bit < uint((from+1)*s.rows); bit++ {
		s.memo[bit/64] &^= 1 << (bit % 64)
	}
	start, end := from, s.attempt(from, retry)
	for end < 0 && s.err == nil && !retry && !s.anchored && start < len(s.subject) {
		start = s.nextStart(start)
		end = s.attempt(start, false)
	}
	s.work += int64(15 + start - from + s.rows + s.slots)
	if !s.settle() || end < 0 {
		return nil, s.err
	}
	offsets[0], offsets[1] = start, end
	for offsets[len(offsets)-1] < 0 {
		offsets = offsets[:len(offsets)-2]
	}
	return offsets, nil
}

// nextStart returns the next position at which a match may begin.
func (s *Searcher) nextStart(start int) int {
	if s.first.low == [4]uint64{} {
		return len(s.subject)
	}
	for start++; start < len(s.subject); start++ {
		if b := s.subject[start]; s.first.hasByte(b) && (!s.utf || utf8.RuneStart(b)) {
			break
		}
	}
	return start
}

// settle pays for the work so far, and reports whether the search may go on.
func (s *Searcher) settle() bool {
	if !s.meter.Spend(s.work) {
		s.err = s.meter.Err()
	}
	s.work = 0
	return s.err == nil
}
