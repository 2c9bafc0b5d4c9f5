// Package lint finds what compiles in a policy, but is unlikely to be what its
// author meant. It would rather miss a mistake than report one that is none.
package lint

import (
	"github.com/celauthz/celauthz/internal/model"
	"github.com/celauthz/celauthz/rules"
)

// Policy returns the findings that no comment silences, in the order of the
// file. The policy need not compile: todo steps and faulty expressions are
// passed over. One that was not read from a file has findings by step.
func Policy(p *rules.Policy) (findings []Finding) {
	policy := (*model.Sealed)(p).Open()
	for i, step := range policy.Steps {
		if a, ok := step.Action.(model.Authorize); ok && len(a.Rules) == 0 && !a.Deny {
			findings = append(findings, Finding{
				ID: noRules, Pos: step.Pos, Step: policy.Label(i),
				Message: "this authorize has no rules, so it denies everyone", Fix: "add a rule",
			})
		}
	}
	return findings
}
