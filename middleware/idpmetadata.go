package middleware

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"

	"github.com/celauthz/celauthz/metadata"
)

// IDPMetadata returns the IdP that sp was set up with, as a source for
// [engine.WithMetadata]. It follows sp to a new IDPMetadata, and honours validUntil.
//
// Its scopes are as trustworthy as the place where the app got that metadata:
// an IdP that serves its own can claim any scope. In a federation, give the
// engine the federation's registry instead.
func IDPMetadata(sp *samlsp.Middleware) metadata.Source { return &ownIdP{sp: sp} }

type ownIdP struct {
	sp   *samlsp.Middleware
	last atomic.Pointer[conversion]
}

type conversion struct {
	from     *saml.EntityDescriptor
	registry *metadata.Registry
	err      error
}

func (o *ownIdP) Lookup(entityID string) (*metadata.Entity, error) {
	descriptor := o.sp.ServiceProvider.IDPMetadata
	if descriptor == nil || descriptor.EntityID != entityID {
		return nil, metadata.ErrNotFound
	}
	c := o.last.Load()
	if c == nil || c.from != descriptor {
		c = &conversion{from: descriptor}
		c.registry, c.err = convert(*descriptor)
		o.last.Store(c)
	}
	if c.err != nil {
		return nil, c.err
	}
	return c.registry.Lookup(entityID)
}

// convert goes by way of XML, so that one reader says what metadata means.
func convert(descriptor saml.EntityDescriptor) (*metadata.Registry, error) {
	descriptor.IDPSSODescriptors = slices.Clone(descriptor.IDPSSODescriptors)
	for i := range descriptor.IDPSSODescriptors {
		// crewjam/saml blanks the location of a binding that it does not know.
		services := &descriptor.IDPSSODescriptors[i].SingleSignOnServices
		*services = slices.DeleteFunc(slices.Clone(*services), func(e saml.Endpoint) bool { return e.Location == "" })
	}
	document, err := xml.Marshal(descriptor)
	if err != nil {
		return nil, fmt.Errorf("IDPMetadata: %w", err)
	}
	return metadata.Read("IDPMetadata", bytes.NewReader(document))
}
