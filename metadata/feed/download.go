package feed

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
)

const maxRedirects = 10

// download is metadata at a URL.
type download struct {
	url    *url.URL
	client http.Client
}

func newDownload(u *url.URL, client *http.Client, signed bool) (origin, error) {
	d := &download{url: u, client: *client}
	if err := checkScheme(u, signed); err != nil {
		return nil, fmt.Errorf("%s: %w", d, err)
	}
	d.client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		if err := checkScheme(next.URL, signed); err != nil {
			return fmt.Errorf("redirected to %s: %w", next.URL.Redacted(), err)
		}
		if len(via) > maxRedirects {
			return fmt.Errorf("redirected more than %d times", maxRedirects)
		}
		if client.CheckRedirect != nil {
			return client.CheckRedirect(next, via)
		}
		return nil
	}
	return d, nil
}

func checkScheme(u *url.URL, signed bool) error {
	switch {
	case u.Scheme == "https", u.Scheme == "http" && signed:
		return nil
	case u.Scheme == "http":
		return errors.New("anyone on the way could change metadata that comes over http; use https, or pin the certificate that signs it")
	}
	return errors.New("metadata comes from a path, or from an https or http URL")
}

func (d *download) String() string { return d.url.Redacted() }

func (d *download) open(ctx context.Context, known version) (*content, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, d.url.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/samlmetadata+xml, application/xml;q=0.9, */*;q=0.5")
	request.Header.Set("User-Agent", "celauthz")
	if known.etag != "" {
		request.Header.Set("If-None-Match", known.etag)
	}
	if known.modified != "" {
		request.Header.Set("If-Modified-Since", known.modified)
	}
	response, err := d.client.Do(request)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d, errors.Unwrap(err)) // the url.Error would name the URL again
	}
	if response.StatusCode == http.StatusOK {
		current := version{etag: response.Header.Get("ETag"), modified: response.Header.Get("Last-Modified")}
		return &content{response.Body, response.ContentLength, current}, nil
	}
	response.Body.Close()
	if response.StatusCode == http.StatusNotModified && (known.etag != "" || known.modified != "") {
		return nil, errUnchanged
	}
	return nil, fmt.Errorf("%s: the server answered %d %s", d, response.StatusCode, http.StatusText(response.StatusCode))
}
