// Package feed gets SAML metadata from a file or a URL, checks its signature,
// and keeps it fresh.
//
// [Open] returns a source of entities for a server; [Load] reads once.
package feed

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

// Config says where metadata comes from and why it can be trusted. Only
// Location is required.
type Config struct {
	// Location is a path or a URL. An http URL needs Certificates.
	Location string
	// Certificates, if any, demand that the metadata is signed with the key of
	// one of them. Their dates and issuers do not count. See [LoadCertificates].
	Certificates []*x509.Certificate
	// AllowExpired ignores validUntil. It is for tests and for replaying old logins.
	AllowExpired bool

	// Interval is the time between looks for a new version. The default is an
	// hour for a URL and ten seconds for a file.
	Interval time.Duration
	// Timeout bounds one download, body and all. The default is five minutes.
	Timeout time.Duration
	// Client makes the requests. The default is [http.DefaultClient].
	Client *http.Client
	// Logger hears from a [Feed] of new versions, warnings and failed
	// refreshes. The default is [slog.Default].
	Logger *slog.Logger
}

// origin checks c, fills in its defaults, and returns what Location stands for.
func (c *Config) origin() (origin, error) {
	switch {
	case c.Location == "":
		return nil, errors.New("the location of the metadata is empty; give a path or a URL")
	case c.Interval < 0 || c.Timeout < 0:
		return nil, errors.New("feed: Interval and Timeout cannot be negative")
	case slices.Contains(c.Certificates, nil):
		return nil, errors.New("feed: one of the Certificates is nil")
	}
	c.Timeout = cmp.Or(c.Timeout, 5*time.Minute)
	c.Logger = cmp.Or(c.Logger, slog.Default())
	if !strings.Contains(c.Location, "://") {
		c.Interval = cmp.Or(c.Interval, 10*time.Second)
		return file(c.Location), nil
	}
	c.Interval = cmp.Or(c.Interval, time.Hour)
	u, err := url.Parse(c.Location)
	if err != nil {
		return nil, fmt.Errorf("the URL of the metadata is malformed: %w", errors.Unwrap(err)) // without its password
	}
	return newDownload(u, cmp.Or(c.Client, http.DefaultClient), len(c.Certificates) > 0)
}
