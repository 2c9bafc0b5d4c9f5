// Package load turns a policy file into an engine, and reports the faults in
// the policy's form and those in its expressions together.
package load

import (
	"errors"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/internal/diag"
	"github.com/celauthz/celauthz/internal/model"
	"github.com/celauthz/celauthz/internal/textfile"
	"github.com/celauthz/celauthz/rules"
)

// File reads and compiles a policy.
func File(path string, options ...engine.Option) (*rules.Policy, *engine.Engine, error) {
	data, err := textfile.Policy.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	return Bytes(path, data, options...)
}

// Bytes is File for a policy that has been read.
func Bytes(name string, data []byte, options ...engine.Option) (*rules.Policy, *engine.Engine, error) {
	policy, err := rules.Parse(name, data)
	var malformed *model.Malformed
	if errors.As(err, &malformed) {
		var inForm, inExpressions diag.List
		_, rest := engine.New((*rules.Policy)(model.Seal(malformed.Rest)), options...)
		if errors.As(err, &inForm) && errors.As(rest, &inExpressions) {
			err = append(inForm, inExpressions...).Err()
		}
	}
	if err != nil {
		return nil, nil, err
	}
	eng, err := engine.New(policy, options...)
	if err != nil {
		return nil, nil, err
	}
	return policy, eng, nil
}
