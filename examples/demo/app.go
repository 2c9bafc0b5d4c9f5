package main

import (
	"embed"
	"html/template"
	"log"
	"net/http"

	"github.com/crewjam/saml/samlsp"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/middleware"
	"github.com/celauthz/celauthz/rules"
)

//go:embed login.yaml pages.yaml page.html
var files embed.FS

func newApp(sp *samlsp.Middleware) (http.Handler, error) {
	login, err := compile("login.yaml", sp)
	if err != nil {
		return nil, err
	}
	pages, err := compile("pages.yaml", sp)
	if err != nil {
		return nil, err
	}
	guard, err := middleware.Protect(sp, login)
	if err != nil {
		return nil, err
	}

	site := http.NewServeMux()
	site.Handle("/{$}", page("The library"))
	site.Handle("/staff/", page("The staff room"))

	mux := http.NewServeMux()
	mux.Handle("/saml/", sp)
	mux.HandleFunc("POST /logout", sp.HandleStartLogout)
	mux.Handle("/", guard.Require(pages)(site))
	return mux, nil
}

func compile(name string, sp *samlsp.Middleware) (*engine.Engine, error) {
	text, err := files.ReadFile(name)
	if err != nil {
		return nil, err
	}
	policy, err := rules.Parse(name, text)
	if err != nil {
		return nil, err
	}
	return engine.New(policy, engine.WithMetadata(middleware.IDPMetadata(sp)))
}

var layout = template.Must(template.ParseFS(files, "page.html"))

func page(title string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		err := layout.Execute(w, struct {
			Title      string
			Attributes map[string][]string
		}{title, middleware.DecisionFrom(r.Context()).Attributes})
		if err != nil {
			log.Print(err)
		}
	}
}
