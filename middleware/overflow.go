package middleware

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"
)

// With the session cookie these stay within the 8 KiB that nginx and Apache
// allow a Cookie header. Past that a user would be locked out of the whole site.
const (
	maxParts  = 2
	partBytes = 3000
)

// overflow says that a session's attributes did not fit in its cookie, and are
// in cookies of their own, compressed. The signed session vouches for them.
type overflow struct {
	Parts  int    `json:"parts"`
	SHA256 []byte `json:"sha256"`
}

func (s *sessions) storeLarge(w http.ResponseWriter, r *http.Request, a *saml.Assertion, record login, attributes map[string][]string) error {
	packed := pack(attributes)
	parts := slices.Collect(slices.Chunk(packed, partBytes))
	cookies, _ := cookieProvider(s.inner)
	if _, standard := cookies.Codec.(samlsp.JWTSessionCodec); !standard || len(parts) > maxParts {
		return tooLarge(attributes)
	}
	sum := sha256.Sum256(packed)
	record.Overflow = &overflow{Parts: len(parts), SHA256: sum[:]}
	err := cookies.CreateSession(w, r, record.assertion(a, nil))
	for i := 0; err == nil && i < len(parts); i++ {
		err = partCookie(cookies, i, parts[i]).CreateSession(w, r, a)
	}
	return errors.Join(err, s.deleteOverflow(w, s.withCookies(r), len(parts)))
}

func tooLarge(attributes map[string][]string) error {
	largest, most := "", 0
	for _, name := range slices.Sorted(maps.Keys(attributes)) {
		size := 0
		for _, value := range attributes[name] {
			size += len(value)
		}
		if size > most {
			largest, most = name, size
		}
	}
	return fmt.Errorf("%w: the largest attribute is %.200q (%d values, %d bytes); "+
		"end the policy with a keep or limit step that drops what the app does not need, "+
		"or set the service provider's Session to one that stores sessions on the server",
		samlsp.ErrSessionCookieTooLarge, largest, len(attributes[largest]), most)
}

func pack(attributes map[string][]string) []byte {
	// None of this can fail: the level is valid, and strings go to memory.
	var compressed bytes.Buffer
	w, _ := flate.NewWriter(&compressed, flate.BestCompression)
	_ = json.NewEncoder(w).Encode(attributes)
	_ = w.Close()
	return base64.RawURLEncoding.AppendEncode(nil, compressed.Bytes())
}

// attributes returns a session's attributes without the record, and with those
// that overflowed.
func (s *sessions) attributes(r *http.Request, stored samlsp.Attributes, record login) (samlsp.Attributes, error) {
	attributes := maps.Clone(stored)
	delete(attributes, loginAttribute)
	if record.Overflow == nil {
		return attributes, nil
	}
	cookies, _ := cookieProvider(s.inner)
	var packed []byte
	for i := range record.Overflow.Parts {
		if cookie, err := r.Cookie(partCookie(cookies, i, nil).Name); err == nil {
			packed = append(packed, cookie.Value...)
		}
	}
	if sum := sha256.Sum256(packed); !bytes.Equal(sum[:], record.Overflow.SHA256) {
		return nil, fmt.Errorf("%w: the cookies with its attributes are missing or changed", samlsp.ErrNoSession)
	}
	unpacked := flate.NewReader(base64.NewDecoder(base64.RawURLEncoding, bytes.NewReader(packed)))
	err := json.NewDecoder(unpacked).Decode(&attributes)
	return attributes, err
}

// deleteOverflow expires the parts from first on. Those of an earlier session
// would count against the limit on the Cookie header.
func (s *sessions) deleteOverflow(w http.ResponseWriter, r *http.Request, first int) (err error) {
	if cookies, ok := cookieProvider(s.inner); ok {
		for i := first; i < maxParts; i++ {
			err = errors.Join(err, partCookie(cookies, i, nil).DeleteSession(w, r))
		}
	}
	return err
}

// partCookie returns the provider of one part's cookie, which thereby has the
// session cookie's own domain, path, flags and lifetime.
func partCookie(cookies samlsp.CookieSessionProvider, i int, value []byte) samlsp.CookieSessionProvider {
	cookies.Name, cookies.Codec = cookies.Name+"_attributes"+strconv.Itoa(i+1), literal(value)
	return cookies
}

// literal is a codec that encodes every session as itself.
type literal string

func (l literal) New(*saml.Assertion) (samlsp.Session, error) { return l, nil }
func (l literal) Encode(samlsp.Session) (string, error)       { return string(l), nil }
func (l literal) Decode(string) (samlsp.Session, error)       { return nil, samlsp.ErrNoSession }
