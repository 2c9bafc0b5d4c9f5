package preg

import (
	"strings"
	"unicode/utf8"

	"github.com/celauthz/celauthz/internal/budget"
)

// Replace replaces every match in subject. In the replacement $n, ${n} and \n
// stand for group n, up to 99, and a backslash quotes $ or itself.
func (r *Regexp) Replace(m *budget.Meter, replacement, subject string) (string, error) {
	s, err := r.search(m, subject)
	if err != nil {
		return "", err
	}
	if s == nil {
		return subject, nil
	}
	defer s.Close()
	var buffer [128]byte
	out, copied := buffer[:0], 0
	for from, retry := 0, false; ; {
		offsets, err := s.Next(from, retry)
		switch {
		case err != nil:
			return "", err
		case offsets == nil && retry && from < len(subject):
			from, retry = from+r.width(subject[from:]), false
			continue
		case offsets == nil:
			return finish(m, out, subject[copied:])
		case offsets[0] < copied || offsets[1] < offsets[0]:
			return "", errBackwards
		}
		out = expand(m, write(m, out, subject[copied:offsets[0]]), replacement, subject, offsets)
		// After an empty match, PHP seeks a longer one in the same place.
		copied, from, retry = offsets[1], offsets[1], offsets[0] == offsets[1]
	}
}

// width returns the length of the first character of text.
func (r *Regexp) width(text string) int {
	if !r.utf {
		return 1
	}
	_, size := utf8.DecodeRuneInString(text)
	return size
}

// write appends text if the meter allows. A refusal is latched in the meter,
// where the next search or finish meets it.
func write(m *budget.Meter, out []byte, text string) []byte {
	if need := len(out) + len(text); need > cap(out) {
		size := max(need, 2*cap(out))
		if !m.Spend(int64(size) * budget.PerByteMade) {
			return out
		}
		out = append(make([]byte, 0, size), out...)
	}
	return append(out, text...)
}

func finish(m *budget.Meter, out []byte, tail string) (string, error) {
	made := 0
	if len(out) > 0 {
		made = len(out) + len(tail)
	}
	if !m.Spend(int64(made) * budget.PerByteMade) {
		return "", m.Err()
	}
	if made == 0 {
		return tail, nil
	}
	return string(out) + tail, nil
}

// expand appends the replacement for one match.
func expand(m *budget.Meter, out []byte, replacement, subject string, offsets []int) []byte {
	if !m.Spend(20 + 6*int64(len(replacement))) {
		return out
	}
	plain := 0 // where the text not yet written begins
	for i := 0; i+1 < len(replacement); i++ {
		c, next := replacement[i], replacement[i+1]
		if c != '\\' && c != '$' {
			continue
		}
		if c == '\\' && (next == '\\' || next == '$') {
			out = write(m, out, replacement[plain:i])
			i++
			plain = i
		} else if n, size := reference(replacement[i:]); size > 0 {
			out = write(m, write(m, out, replacement[plain:i]), group(subject, offsets, n))
			plain = i + size
			i = plain - 1
		}
	}
	return write(m, out, replacement[plain:])
}

// reference reads the $n, ${n} or \n that text begins with; size is 0 if none.
func reference(text string) (n, size int) {
	braced, first := strings.HasPrefix(text, "${"), 1
	if braced {
		first = 2
	}
	for size = first; size < min(first+2, len(text)) && text[size]-'0' <= 9; size++ {
		n = n*10 + int(text[size]-'0')
	}
	switch {
	case size == first || braced && !strings.HasPrefix(text[size:], "}"):
		return 0, 0
	case braced:
		size++
	}
	return n, size
}
