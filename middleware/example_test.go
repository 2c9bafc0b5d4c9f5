package middleware_test

import (
	"context"
	"fmt"
	"html/template"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"

	"github.com/crewjam/saml/samlsp"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/metadata/feed"
	"github.com/celauthz/celauthz/middleware"
	"github.com/celauthz/celauthz/reload"
	"github.com/celauthz/celauthz/rules"
)

// What the app has already.
var (
	serviceProvider *samlsp.Middleware
	app             http.Handler
)

func ExampleProtect() {
	policy, err := rules.Load("login.yaml")
	if err != nil {
		log.Fatal(err)
	}
	login, err := engine.New(policy, engine.WithMetadata(middleware.IDPMetadata(serviceProvider)))
	if err != nil {
		log.Fatal(err)
	}
	if _, err := middleware.Protect(serviceProvider, login); err != nil {
		log.Fatal(err)
	}
	http.Handle("/saml/", serviceProvider)
	http.Handle("/", serviceProvider.RequireAccount(app))
}

// The policies follow their files, and the scopes come from a federation's signed feed.
func ExampleGuard_Require() {
	certs, err := feed.LoadCertificates("federation.pem")
	if err != nil {
		log.Fatal(err)
	}
	federation, err := feed.Open(context.Background(), feed.Config{Location: "https://federation.example.org/metadata.xml", Certificates: certs})
	if err != nil {
		log.Fatal(err)
	}
	follow := func(path string) engine.Decider {
		policy, err := reload.Open(reload.Config{Path: path, Options: []engine.Option{engine.WithMetadata(federation)}})
		if err != nil {
			log.Fatal(err)
		}
		return policy
	}
	guard, err := middleware.Protect(serviceProvider, follow("login.yaml"), middleware.WithErrorURLs(federation))
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("/saml/", serviceProvider)
	http.Handle("/", guard.Require(follow("pages.yaml"))(app))
}

func ExampleRequire() {
	policy, err := rules.Parse("pages.yaml", []byte(`
steps:
  - when: http.path.startsWith("/admin/")
    require: '"admin" in attributes.role'
    reject_msg: {en: For <b>admins</b> only.}`))
	if err != nil {
		log.Fatal(err)
	}
	pages, err := engine.New(policy)
	if err != nil {
		log.Fatal(err)
	}
	user := func(*http.Request) (engine.Request, error) { // as from the app's own session
		return engine.Request{Attributes: map[string][]string{"uid": {"ann"}, "role": {"staff"}}}, nil
	}
	hello := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "Hello, ", template.HTMLEscapeString(middleware.DecisionFrom(r.Context()).Attributes["uid"][0]))
	})
	denied := func(w http.ResponseWriter, _ *http.Request, d middleware.Denial) { fmt.Fprint(w, d.Message) }
	site := middleware.Require(pages, user, middleware.WithDenialHandler(denied), middleware.WithLogger(slog.New(slog.DiscardHandler)))(hello)

	for _, path := range []string{"/wiki/", "/wiki/../admin/users"} {
		w := httptest.NewRecorder()
		site.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		fmt.Println(w.Code, w.Body)
	}
	// Output:
	// 200 Hello, ann
	// 403 For <b>admins</b> only.
}
