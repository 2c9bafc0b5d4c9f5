package middleware

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"
)

// sessions wraps the app's session provider. Every way in which samlsp makes or
// reads a session leads through here, which is not so for AssertionHandler.
type sessions struct {
	guard *Guard
	inner samlsp.SessionProvider
}

var _ samlsp.SessionTerminator = (*sessions)(nil)

func (s *sessions) CreateSession(w http.ResponseWriter, r *http.Request, a *saml.Assertion) error {
	g := s.guard
	v := g.decideLogin(r, a)
	if v.decision.Allowed {
		err := s.store(w, r, a, v)
		if err == nil {
			g.config.logAllowed(r.Context(), v)
			return nil
		}
		if !errors.Is(err, samlsp.ErrSessionCookieTooLarge) && !errors.Is(err, errForgetful) {
			return err
		}
		v = v.failed(err)
	}
	denial := g.config.deny(r, v)
	g.addButtons(&denial, g.ticket(a), g.destination(r))
	// Whoever was logged in before must not be by now.
	if err := s.DeleteSession(w, s.withCookies(r)); err != nil {
		g.config.log().ErrorContext(r.Context(), "cannot end the session before a denied login", "error", err)
	}
	return &refusal{denial}
}

// store gives the inner provider an assertion with only what the policy returned.
func (s *sessions) store(w http.ResponseWriter, r *http.Request, a *saml.Assertion, v verdict) error {
	record := newLogin(s.guard, v.request)
	attributes := withoutReserved(v.decision.Attributes)
	err := s.inner.CreateSession(w, r, record.assertion(a, attributes))
	if errors.Is(err, samlsp.ErrSessionCookieTooLarge) {
		err = s.storeLarge(w, r, a, record, attributes)
	} else if err == nil {
		err = s.deleteOverflow(w, s.withCookies(r), 0)
	}
	if err != nil {
		return err
	}
	// A provider that loses the record would send the user round the IdP for ever.
	if _, _, err := s.read(nextRequest(w, r)); errors.Is(err, errForgetful) || errors.Is(err, errNoLogin) {
		return fmt.Errorf("%w (%T)", errForgetful, s.inner)
	}
	return nil
}

var errForgetful = errors.New("the session provider does not give back every attribute; " +
	"its sessions must implement samlsp.SessionWithAttributes, and keep names and values as they are")

// nextRequest returns r with the cookies that the response sets, and no others.
func nextRequest(w http.ResponseWriter, r *http.Request) *http.Request {
	next := r.Clone(r.Context())
	next.Header.Del("Cookie")
	for _, cookie := range (&http.Response{Header: w.Header()}).Cookies() {
		if cookie.Value != "" {
			next.AddCookie(cookie)
		}
	}
	return next
}

func (s *sessions) GetSession(r *http.Request) (samlsp.Session, error) {
	session, _, err := s.read(r)
	return session, err
}

// read returns the session as the app is to see it, and the record of its login.
func (s *sessions) read(r *http.Request) (samlsp.SessionWithAttributes, login, error) {
	stored, err := s.inner.GetSession(r)
	if err != nil {
		return nil, login{}, err
	}
	session, ok := stored.(samlsp.SessionWithAttributes)
	if !ok {
		return nil, login{}, fmt.Errorf("celauthz: %w (%T)", errForgetful, stored)
	}
	record, err := readLogin(s.guard, session.GetAttributes())
	if err != nil {
		return nil, login{}, err
	}
	claims, ok := session.(samlsp.JWTSessionClaims)
	switch {
	case ok:
		claims.Attributes, err = s.attributes(r, claims.Attributes, record)
		session = claims
	case record.Overflow != nil:
		err = errForgetful
	}
	if err != nil {
		return nil, login{}, err
	}
	return session, record, nil
}

func (s *sessions) DeleteSession(w http.ResponseWriter, r *http.Request) error {
	return errors.Join(s.inner.DeleteSession(w, r), s.deleteOverflow(w, r, 0))
}

// TerminateSessions keeps revocation working: samlsp looks for this method.
func (s *sessions) TerminateSessions(ctx context.Context, request *saml.LogoutRequest) error {
	if terminator, ok := s.inner.(samlsp.SessionTerminator); ok {
		return terminator.TerminateSessions(ctx, request)
	}
	return samlsp.ErrSessionTerminationUnsupported
}

// withCookies makes samlsp expire cookies that the browser may hold, but
// did not send with the IdP's cross-site POST.
func (s *sessions) withCookies(r *http.Request) *http.Request {
	if cookies, ok := cookieProvider(s.inner); ok {
		r = r.Clone(r.Context())
		r.AddCookie(&http.Cookie{Name: cookies.Name})
		for i := range maxParts {
			r.AddCookie(&http.Cookie{Name: partCookie(cookies, i, nil).Name})
		}
	}
	return r
}

func cookieProvider(provider samlsp.SessionProvider) (samlsp.CookieSessionProvider, bool) {
	if pointer, ok := provider.(*samlsp.CookieSessionProvider); ok {
		return *pointer, true
	}
	cookies, ok := provider.(samlsp.CookieSessionProvider)
	return cookies, ok
}
