package program

import (
	bytesorder "encoding/binary"
	"hash/maphash"
	"math/bits"
)

// stringSet finds strings in a list that does not change. Most values that are
// looked up are not in it, and a fingerprint of a few of their bytes turns
// nearly all of those away before they are hashed.
type stringSet struct {
	values []string
	// slots is a hash table of positions in values, plus one; 0 is a free slot.
	// A Go map would take as much memory again as a long list does.
	slots        []uint32
	fingerprints []uint64 // a bit for that of each value
	shift        uint
}

var stringSetSeed = maphash.MakeSeed()

func newStringSet(values []string) *stringSet {
	size := bits.Len(uint(len(values)))
	width := size + 6 // at most one bit in 64 is set
	s := &stringSet{
		values:       values,
		slots:        make([]uint32, 2<<size), // at least half stay free
		fingerprints: make([]uint64, 1<<width/64),
		shift:        uint(64 - width),
	}
	for i, value := range values {
		*s.slotOf(value) = uint32(i + 1)
		bit := fingerprint(value) >> s.shift
		s.fingerprints[bit/64] |= 1 << (bit % 64)
	}
	return s
}

// slotOf returns the slot that has the value, or else the free one that it would get.
func (s *stringSet) slotOf(value string) *uint32 {
	mask := uint64(len(s.slots) - 1)
	for i := maphash.String(stringSetSeed, value); ; i++ {
		slot := &s.slots[i&mask]
		if *slot == 0 || s.values[*slot-1] == value {
			return slot
		}
	}
}

// fingerprint hashes a string's length, its first sixteen bytes and its last eight.
func fingerprint(text string) uint64 {
	const golden = 0x9e3779b97f4a7c15
	b := []byte(text)
	sum := uint64(len(b))
	switch {
	case len(b) >= 16:
		sum += 3 * bytesorder.LittleEndian.Uint64(b)
		sum += 5 * bytesorder.LittleEndian.Uint64(b[8:])
		sum += 9 * bytesorder.LittleEndian.Uint64(b[len(b)-8:])
	case len(b) > 0:
		sum += uint64(b[0])<<16 + uint64(b[len(b)-1])<<8
	}
	return sum * golden
}

// skipAbsent returns the values from the first that may be in the set.
func (s *stringSet) skipAbsent(values []string) []string {
	fingerprints, shift := s.fingerprints, s.shift&63
	for i, value := range values {
		bit := fingerprint(value) >> shift
		if fingerprints[bit/64]&(1<<(bit%64)) != 0 {
			return values[i:]
		}
	}
	return nil
}

func (s *stringSet) has(value string) bool { return *s.slotOf(value) != 0 }

// holds reports whether the set has some of the items, or else all of them.
func (s *stringSet) holds(items []string, some bool) bool {
	for _, item := range items {
		if s.has(item) == some {
			return some
		}
	}
	return !some
}

// hasAny reports whether any of the values is in the set, and pays as it goes.
func (s *stringSet) hasAny(f *Frame, values ...string) (bool, error) {
	if err := f.Meter.Pay(int64(len(values)) * perNode); err != nil {
		return false, err
	}
	for rest := s.skipAbsent(values); len(rest) > 0; rest = s.skipAbsent(rest[1:]) {
		if err := f.Meter.Pay(perLookup + scanning(rest[0])); err != nil {
			return false, err
		}
		if s.has(rest[0]) {
			return true, nil
		}
	}
	return false, nil
}
