package middleware

import (
	"log/slog"
	"net/http"

	"github.com/celauthz/celauthz/metadata"
)

// Option changes how decisions are logged or shown. None changes a decision.
type Option func(*config)

type config struct {
	logger    *slog.Logger
	logValues bool
	denied    func(http.ResponseWriter, *http.Request, Denial)
	errorURLs metadata.Source
}

func (c config) with(options []Option) config {
	for _, option := range options {
		option(&c)
	}
	return c
}

// WithLogger sends decisions to logger instead of [slog.Default]. An allowed
// request is logged at level Debug, an allowed login at Info, a denial at Warn,
// and a failure to decide at Error.
func WithLogger(logger *slog.Logger) Option {
	return func(c *config) { c.logger = logger }
}

// WithLoggedValues adds attribute values, the NameID and the client's address to
// the log. They are personal data, and are left out otherwise.
func WithLoggedValues() Option {
	return func(c *config) { c.logValues = true }
}

// WithDenialHandler replaces the 403 page. The status is 403 unless the handler
// sets another. It can fall back on [Denial.ServeHTTP].
func WithDenialHandler(handler func(http.ResponseWriter, *http.Request, Denial)) Option {
	return func(c *config) { c.denied = handler }
}

// WithErrorURLs makes the 403 page take the IdP's errorURL from source, such as
// a federation's registry, instead of the service provider's own IDPMetadata.
func WithErrorURLs(source metadata.Source) Option {
	return func(c *config) { c.errorURLs = source }
}
