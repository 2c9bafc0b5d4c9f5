// Package compat reads a SimpleSAMLphp installation without running PHP.
//
// [Migrate] turns its authentication processing filters into a policy that
// decides the same, and [ReadMetadata] reads its metadata files as entities.
package compat
