// Package feedhook lets the command line reach into package feed without
// widening its API. The hooks travel in a context, as net/http's own do.
package feedhook

import (
	"context"
	"io"

	"github.com/celauthz/celauthz/metadata"
)

// Hooks change how one feed is read. Each may be nil.
type Hooks struct {
	// Progress may wrap the input of the first reading. The size is -1 if
	// unknown, and done is called when reading ends.
	Progress func(r io.Reader, size int64) (wrapped io.Reader, done func())
	// ReadFile reads a file that is not SAML XML, and so cannot be signed.
	ReadFile func(path string) (*metadata.Registry, error)
}

type key struct{}

// With returns a context for feed.Load or feed.Open.
func With(ctx context.Context, hooks Hooks) context.Context {
	return context.WithValue(ctx, key{}, hooks)
}

// From returns the hooks of a context, or none.
func From(ctx context.Context) Hooks {
	hooks, _ := ctx.Value(key{}).(Hooks)
	return hooks
}
