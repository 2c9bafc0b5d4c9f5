package feed

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/celauthz/celauthz/internal/textfile"
	"github.com/celauthz/celauthz/internal/xmlsig"
	"github.com/celauthz/celauthz/metadata"
)

// origin is a place that metadata comes from.
type origin interface {
	// open returns errUnchanged if the known version is still the current one.
	open(ctx context.Context, known version) (*content, error)
	// String names the place in messages.
	String() string
}

var errUnchanged = errors.New("unchanged")

type content struct {
	io.ReadCloser
	size    int64 // -1 if unknown
	version version
}

// Load reads the metadata once. The caller should show the registry's warnings.
func Load(ctx context.Context, config Config) (*metadata.Registry, error) {
	from, err := config.origin()
	if err != nil {
		return nil, err
	}
	registry, _, err := config.load(ctx, from, version{})
	return registry, err
}

func (c *Config) load(ctx context.Context, from origin, known version) (*metadata.Registry, version, error) {
	if _, remote := from.(*download); remote {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.Timeout, fmt.Errorf("timed out after %v: %w", c.Timeout, context.DeadlineExceeded))
		defer cancel()
	}
	body, err := from.open(ctx, known)
	if err != nil {
		return nil, known, err
	}
	defer body.Close()
	if err := textfile.Metadata.Check(body.size); err != nil {
		return nil, known, fmt.Errorf("%s: %w", from, err)
	}
	var r io.Reader = cancellable{ctx, body}
	if c.Progress != nil {
		var done func()
		r, done = c.Progress(r, body.size)
		defer done()
	}
	registry, err := c.parse(from.String(), r)
	return registry, body.version, err
}

func (c *Config) parse(name string, r io.Reader) (*metadata.Registry, error) {
	if c.Parse != nil {
		return c.Parse(name, r)
	}
	var options []metadata.Option
	if c.AllowExpired {
		options = append(options, metadata.AllowExpired())
	}
	if len(c.Certificates) == 0 {
		return metadata.Read(name, r, options...)
	}
	verifier := xmlsig.NewVerifier(name, r, c.Certificates)
	registry, err := metadata.Read(name, verifier, options...)
	if err == nil {
		err = verifier.Verified()
	}
	if err != nil {
		return nil, err
	}
	return registry, nil
}

// cancellable ends a long reading with its context.
type cancellable struct {
	ctx context.Context
	r   io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := context.Cause(c.ctx); err != nil {
		return 0, err
	}
	return c.r.Read(p)
}
