package celvalue

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/facts"
)

type (
	role  struct{ Name string }
	label string
	level int
	uuid  [2]byte
	// shouted writes itself only where it has an address.
	shouted string
	broken  struct{}
	account struct {
		ID      int `json:"id,string"`
		Note    any `json:"note,omitempty"`
		Shouted shouted
		hidden  bool
	}
)

func (l level) MarshalText() ([]byte, error)    { return fmt.Appendf(nil, "level %d", int(l)), nil }
func (u uuid) MarshalText() ([]byte, error)     { return fmt.Appendf(nil, "%x-%x", u[0], u[1]), nil }
func (s *shouted) MarshalText() ([]byte, error) { return []byte(strings.ToUpper(string(*s))), nil }
func (broken) MarshalJSON() ([]byte, error)     { return nil, errors.New("broken") }

var convertible = []any{
	nil, true, "", "é<", "a\xffb", label("x"), 0, int8(-3), uint8(7), uint64(math.MaxUint64), int64(1<<53 + 1), int64(math.MinInt64), 1 << 53,
	0.5, float32(0.1), 1e18, 1e300, json.Number("7"), json.Number("9007199254740993"), json.RawMessage(` {"a": [1, null]}`), json.RawMessage(nil),
	level(2), uuid{1, 2}, net.ParseIP("192.0.2.7"), netip.MustParseAddr("::1"), big.NewInt(12), time.Unix(0, 0).UTC(), time.Hour, errors.New("e"),
	role{"guest"}, &role{"guest"}, (*role)(nil), new("x"), shouted("a"), new(shouted("a")), types.String("s"),
	[]byte("ab"), [2]byte{1, 2}, []string(nil), []string{}, []string{"a", "\xff"}, []label{"a"}, []level{1}, []shouted{"a"}, [][1]shouted{{"a"}},
	[]role{{"guest"}}, []*role{nil, {"guest"}}, []account{{Shouted: "a", hidden: true}}, []float32{0.1}, []net.IP{net.IPv6loopback},
	map[string]any(nil), map[string]bool{"b": true, "a": false}, map[label]int{"k": 1}, map[int]string{10: "a", 9: "b"}, map[level]uuid{1: {}},
	map[string]shouted{"k": "a"}, map[shouted]int{"k": 1}, map[string][]string{"k": nil},
}

func cycle() any {
	m := map[string]any{}
	m["self"] = m
	return m
}

var inconvertible = []any{
	make(chan int), func() {}, complex(1, 2), math.NaN(), math.Inf(1), broken{}, []broken{{}}, map[bool]int{true: 1}, map[any]any{1: 1},
	json.RawMessage(`{`), json.RawMessage(`1 2`), json.RawMessage(`{"a": 1, "a": 2}`), json.Number("x"), json.Number("1e999"), cycle(),
}

func someValue(r *rand.Rand, depth int) any {
	choice := r.IntN(7)
	if depth == 0 || choice > 3 {
		if r.IntN(40) == 0 {
			return inconvertible[r.IntN(len(inconvertible)-1)] // a cycle takes encoding/json long to find
		}
		return convertible[r.IntN(len(convertible))]
	}
	a, b := someValue(r, depth-1), someValue(r, depth-1)
	return []any{[]any{a, b}, map[string]any{"b": a, "a": b}, map[label][]any{"k": {a}}, &account{Note: a}}[choice]
}

// plain reads all of a CEL value, as a policy's loops would.
func plain(t *testing.T, v ref.Val) any {
	switch v := v.(type) {
	case traits.Mapper:
		entries := map[string]any{}
		for it := v.Iterator(); it.HasNext() == types.True; {
			key := it.Next()
			entries[string(key.(types.String))] = plain(t, v.Get(key))
		}
		return entries
	case traits.Lister:
		items := []any{}
		types.ToFoldableList(v).Fold(folder(func(item any) { items = append(items, plain(t, item.(ref.Val))) }))
		return items
	case types.Null:
		return nil
	}
	return v.Value()
}

type folder func(item any)

func (f folder) FoldEntry(_, item any) bool {
	f(item)
	return true
}

func assertAsAfterJSON(t *testing.T, value any) {
	t.Helper()
	data := map[string]any{"x": value}
	meter := budget.New(t.Context(), budget.Default)
	got := plain(t, Context(&meter, data))

	written, err := json.Marshal(data)
	var want any
	if err == nil {
		want, err = facts.ParseData(written)
	}
	if err != nil {
		require.ErrorContains(t, meter.Err(), "a value that JSON cannot", "%T", value)
		return
	}
	require.NoError(t, meter.Err(), "%s", written)
	require.Equal(t, want, got, "%s", written)
}

func TestContextIsAsAfterJSON(t *testing.T) {
	for _, value := range append(convertible, inconvertible...) {
		assertAsAfterJSON(t, value)
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		assertAsAfterJSON(t, someValue(r, 3))
	}
}

func TestAMapWithAKeyThatIsNotUTF8CannotBeWalked(t *testing.T) {
	for name, walk := range map[string]func(traits.Mapper){
		"compare": func(m traits.Mapper) { m.Equal(types.NullValue) },
		"loop":    func(m traits.Mapper) { m.Iterator() },
	} {
		meter := budget.New(t.Context(), budget.Default)
		context := Context(&meter, map[string]any{"sound": map[string]int{"Zoë": 1}, "latin1": map[string]int{"Zo\xeb": 1}}).(traits.Mapper)
		walk(context.Get(types.String("sound")).(traits.Mapper))
		require.NoError(t, meter.Err(), name)
		walk(context.Get(types.String("latin1")).(traits.Mapper))
		require.ErrorContains(t, meter.Err(), "a key of a map is not UTF-8", name)
	}
}

func TestContextCostsOnlyWhatIsRead(t *testing.T) {
	table := map[string]int{}
	for i := range 10_000 {
		table[fmt.Sprint(i)] = i
	}
	raw := json.RawMessage(`"` + strings.Repeat("x", 10_000) + `"`)
	meter := budget.New(t.Context(), 10_000)
	context := Context(&meter, map[string]any{"table": table, "raw": raw, "unread": func() {}}).(traits.Mapper)

	assert.Equal(t, types.Double(7), context.Get(types.String("table")).(traits.Mapper).Get(types.String("7")))
	assert.NoError(t, meter.Err())
	assert.True(t, types.IsError(context.Get(types.String("raw"))))
	assert.ErrorIs(t, meter.Err(), budget.ErrSpent)
}

func TestInOrder(t *testing.T) {
	want := []ref.Val{types.False, types.True, types.Int(9), types.Int(10), types.String("B"), types.String("a"), types.Uint(1)}
	entries := map[ref.Val]ref.Val{}
	for _, key := range want {
		entries[key] = key
	}
	ordered := InOrder(nil, types.NewRefValMap(types.DefaultTypeAdapter, entries))
	for range 20 {
		var got []ref.Val
		types.ToFoldableMap(ordered).Fold(folder(func(item any) { got = append(got, item.(ref.Val)) }))
		require.Equal(t, want, got)
	}
}
