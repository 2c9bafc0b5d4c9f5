package middleware

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/crewjam/saml/samlsp"
)

// A button of the 403 page posts formField, as "logout:TICKET" or "login:PATH".
const (
	formField    = "celauthz"
	logoutPrefix = "logout:"
	loginPrefix  = "login:"
)

// destination returns where the login that r completes was going.
func (g *Guard) destination(r *http.Request) string {
	if state := r.Form.Get("RelayState"); state != "" {
		if tracked, err := g.sp.RequestTracker.GetTrackedRequest(r, state); err == nil {
			return tracked.URI
		}
	}
	return ""
}

func (g *Guard) addButtons(d *Denial, ticket, destination string) {
	d.FormAction, d.LogoutToken = g.sp.ServiceProvider.AcsURL.String(), logoutPrefix+ticket
	if d.Decision.Page.AllowReauthentication {
		d.ReauthenticateToken = loginPrefix + destination
	}
}

func (g *Guard) serveButton(w http.ResponseWriter, r *http.Request) {
	sp := *g.sp // a copy, to change for this request alone
	sp.OnError = g.onError
	origins := http.NewCrossOriginProtection()
	// A proxy may have changed Host. If the URL is no origin, Host alone counts.
	_ = origins.AddTrustedOrigin(sp.ServiceProvider.AcsURL.Scheme + "://" + sp.ServiceProvider.AcsURL.Host)
	if err := origins.Check(r); err != nil {
		sp.OnError(w, r, err)
		return
	}
	w.Header().Set("Cache-Control", "no-store")
	token := r.PostForm.Get(formField)
	if ticket, ok := strings.CutPrefix(token, logoutPrefix); ok {
		g.logout(&sp, w, r, ticket)
	} else if destination, ok := strings.CutPrefix(token, loginPrefix); ok {
		reauthenticate(&sp, w, r, destination)
	} else {
		sp.OnError(w, r, errors.New("celauthz: the form field holds neither Denial.LogoutToken nor Denial.ReauthenticateToken"))
	}
}

func reauthenticate(sp *samlsp.Middleware, w http.ResponseWriter, r *http.Request, destination string) {
	if err := sp.Session.DeleteSession(w, r); err != nil {
		sp.OnError(w, r, err)
		return
	}
	visit := r.Clone(r.Context())
	visit.Method, visit.URL = http.MethodGet, returnURL(sp, destination)
	sp.ServiceProvider.ForceAuthn = new(true)
	sp.HandleStartAuthFlow(w, visit)
}

// startLogin is HandleStartAuthFlow, which left to itself would end the login
// of a visitor to //example.com with a redirect to that site.
func startLogin(sp *samlsp.Middleware, w http.ResponseWriter, r *http.Request) {
	visit := r.WithContext(r.Context())
	visit.URL = returnURL(sp, r.URL.RequestURI())
	sp.HandleStartAuthFlow(w, visit)
}

// returnURL is where a login is to end: at destination if that is a page of
// this site, and else where the service provider sends users by default.
func returnURL(sp *samlsp.Middleware, destination string) *url.URL {
	local := strings.HasPrefix(destination, "/") && !strings.HasPrefix(destination, "//") && !strings.Contains(destination, `\`)
	if u, err := url.Parse(destination); local && err == nil && u.Path != sp.ServiceProvider.AcsURL.Path {
		return u
	}
	home, _ := url.Parse(cmp.Or(sp.ServiceProvider.DefaultRedirectURI, "/"))
	return cmp.Or(home, &url.URL{Path: "/"})
}
