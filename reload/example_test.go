package reload_test

import (
	"context"
	"fmt"
	"log"

	"github.com/celauthz/celauthz/engine"
	"github.com/celauthz/celauthz/reload"
)

func Example() {
	policy, err := reload.Open(reload.Config{Path: "../examples/cookbook/exact-groups/policy.yaml"})
	if err != nil {
		log.Fatal(err)
	}
	defer policy.Close()

	// From here on, decisions follow the file.
	d := policy.Decide(context.Background(), engine.Request{Attributes: map[string][]string{"uid": {"ann"}}})
	fmt.Println(d.Allowed)
	// Output: false
}
