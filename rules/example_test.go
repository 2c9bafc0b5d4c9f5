package rules_test

import (
	"fmt"
	"log"

	"github.com/celauthz/celauthz/rules"
)

func ExamplePolicy_Lower() {
	policy, err := rules.Parse("policy.yaml", []byte(`
steps:
  - filterScopes: {attributes: [mail], hostFallback: never}
  - authorize: {mail: '/@example\.edu$/'}`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", policy.Lower().YAML())
	// Output:
	// version: 1
	// steps:
	//   - keep:
	//       mail: scopeAllowed(value, idp, "never")
	//
	//   - require: pregMatch(r"/@example\.edu$/", attributes.mail)
}

func ExampleParse() {
	_, err := rules.Parse("policy.yaml", []byte(`steps: [requires: has(attributes.uid)]`))
	fmt.Println(err)
	// Output:
	// policy.yaml:1:9: unknown key "requires" in a step; did you mean "require"?
	//   | steps: [requires: has(attributes.uid)]
	//   |         ^
}
