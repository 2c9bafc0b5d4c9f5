// Package metadata holds what SAML metadata says about identity and service
// providers, and reads it from XML.
//
// [Load] and [Read] trust what they are given. Package
// [github.com/celauthz/celauthz/metadata/feed] checks signatures, downloads,
// and keeps metadata fresh. This package links no SAML or signature library.
package metadata
