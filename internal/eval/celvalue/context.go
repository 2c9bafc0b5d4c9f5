package celvalue

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"unicode/utf8"

	"github.com/google/cel-go/common/types"
	"github.com/google/cel-go/common/types/ref"
	"github.com/google/cel-go/common/types/traits"

	"github.com/celauthz/celauthz/internal/eval/budget"
	"github.com/celauthz/celauthz/internal/eval/facts"
	"github.com/celauthz/celauthz/internal/text/textfile"
)

// Prices, in the budget's units.
const (
	perMarshal        = 2000
	perByteMarshalled = 16 * budget.PerByteMade // written, parsed and built again
	bytesPerUnit      = 8                       // checked or compared
)

// Context returns an app's own data as a CEL map, in which each value is what
// it would be after the request had been written as JSON and read again.
//
// A value is converted, and paid for, when it is read. One that JSON cannot
// hold stops the meter, since CEL's == and in would take an error for an answer.
func Context(m *budget.Meter, data map[string]any) ref.Val {
	return InOrder(m, types.NewStringInterfaceMap(converter{meter: m}, data))
}

// converter is the types.Adapter for the elements of one map or slice.
type converter struct {
	meter *budget.Meter
	depth int
}

// NativeToValue converts on the spot what is plain, so that a large table
// costs only the entries that are read. It leaves the rest to encoding/json.
func (c converter) NativeToValue(value any) ref.Val {
	if value == nil {
		return types.NullValue
	}
	v := reflect.ValueOf(value)
	if v.NumMethod() > 0 { // it may write itself
		return c.throughJSON(value)
	}
	switch kind := v.Kind(); {
	case kind == reflect.Bool:
		return types.Bool(v.Bool())
	case kind == reflect.String && c.isUTF8(v.String()):
		return types.String(v.String())
	case kind == reflect.Float64 && math.Abs(v.Float()) <= facts.MaxExact:
		return types.Double(v.Float())
	case v.CanInt():
		return number(v.Int())
	case kind == reflect.Map && hasPlainKeys(v.Type()), kind == reflect.Slice && hasPlainElements(v.Type()):
		return c.collection(v)
	}
	return c.throughJSON(value)
}

func (c converter) isUTF8(text string) bool {
	c.meter.Spend(int64(len(text)) / bytesPerUnit)
	return utf8.ValidString(text)
}

func number(i int64) ref.Val {
	if i > facts.MaxExact || i < -facts.MaxExact {
		return types.Int(i)
	}
	return types.Double(i)
}

func hasPlainKeys(t reflect.Type) bool {
	return t.Key().Kind() == reflect.String && t.Key().NumMethod() == 0
}

// hasPlainElements reports whether an element is written alike in the slice and
// alone. Bytes are not, nor is anything with a method that needs its address.
func hasPlainElements(t reflect.Type) bool {
	switch t.Elem().Kind() {
	case reflect.Uint8, reflect.Struct, reflect.Array:
		return false
	}
	return reflect.PointerTo(t.Elem()).NumMethod() == 0
}

func (c converter) collection(v reflect.Value) ref.Val {
	inner := converter{c.meter, c.depth + 1}
	switch {
	case v.IsNil():
		return types.NullValue
	case inner.depth > textfile.MaxDepth:
		return c.refuse(fmt.Errorf("nested too deep: the limit is %d levels", textfile.MaxDepth))
	case v.Kind() == reflect.Map:
		return InOrder(c.meter, convertedMap{types.NewDynamicMap(inner, v.Interface()), c, v})
	}
	return convertedList{types.NewDynamicList(inner, v.Interface())}
}

func (c converter) throughJSON(value any) ref.Val {
	if !c.meter.Spend(perMarshal) {
		return types.WrapErr(c.meter.Err())
	}
	written, err := json.Marshal(value)
	if err != nil {
		return c.refuse(err)
	}
	if !c.meter.Spend(int64(len(written)) * perByteMarshalled) {
		return types.WrapErr(c.meter.Err())
	}
	read, err := facts.ParseData(written)
	if err != nil {
		return c.refuse(err)
	}
	if large, ok := read.(float64); ok { // which would come here again
		return types.Double(large)
	}
	return c.NativeToValue(read)
}

func (c converter) refuse(cause error) ref.Val {
	err := fmt.Errorf("the context holds a value that JSON cannot: %w", cause)
	c.meter.Stop(err)
	return types.WrapErr(err)
}

// convertedMap refuses to be walked if a key is not UTF-8. JSON would mend that
// key, and its value could then not be found.
type convertedMap struct {
	traits.Mapper
	converter converter
	native    reflect.Value
}

func (m convertedMap) Equal(other ref.Val) ref.Val {
	if refusal := m.checkKeys(); refusal != nil {
		return refusal
	}
	return m.Mapper.Equal(other)
}

// Iterator leaves it to the stopped meter to deny.
func (m convertedMap) Iterator() traits.Iterator {
	m.checkKeys()
	return m.Mapper.Iterator()
}

func (m convertedMap) checkKeys() (refusal ref.Val) {
	if !m.converter.meter.Spend(int64(m.native.Len()) * perKey) {
		return types.WrapErr(m.converter.meter.Err())
	}
	for key := range m.native.Seq() {
		if !m.converter.isUTF8(key.String()) {
			return m.converter.refuse(errors.New("a key of a map is not UTF-8"))
		}
	}
	return nil
}

// convertedList hides the ways in which cel-go's list hands out its elements unconverted.
type convertedList struct{ traits.Lister }

func (l convertedList) Value() any        { return l }
func (l convertedList) IsZeroValue() bool { return l.Size() == types.IntZero }
