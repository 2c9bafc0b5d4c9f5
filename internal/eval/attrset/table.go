package attrset

import (
	"encoding/binary"
	"math/bits"
)

// Table is a fixed map from attribute names, for steps that look up every
// attribute of a request. Names mostly differ in their length or their ends, so
// those alone choose a slot. Where names share a slot, a Go map decides.
type Table[V any] struct {
	byName map[string]V
	slots  []*slot[V] // nil where no name falls
	shift  uint
}

type slot[V any] struct {
	name   string
	value  V
	shared bool
}

// NewTable keeps the map, which must not change afterwards.
func NewTable[V any](byName map[string]V) *Table[V] {
	width := bits.Len(uint(len(byName))) + 3 // at most one slot in 8 is taken
	t := &Table[V]{byName: byName, slots: make([]*slot[V], 1<<width), shift: uint(64 - width)}
	for name, value := range byName {
		i := hashEnds(name) >> t.shift
		t.slots[i] = &slot[V]{name: name, value: value, shared: t.slots[i] != nil}
	}
	return t
}

// Get returns the value for a name.
func (t *Table[V]) Get(name string) (value V, found bool) {
	switch s := t.slots[hashEnds(name)>>(t.shift&63)]; {
	case s == nil:
	case s.shared:
		value, found = t.byName[name]
	case s.name == name:
		return s.value, true
	}
	return value, found
}

func hashEnds(name string) uint64 {
	const golden = 0x9e3779b97f4a7c15
	n := len(name)
	switch {
	case n >= 8:
		return (binary.LittleEndian.Uint64([]byte(name[n-8:])) + uint64(n)) * golden
	case n > 0:
		return (uint64(name[0])<<16 | uint64(name[n-1])<<8 | uint64(n)) * golden
	}
	return 0
}
